// Charts grow as in Cohen-Steiner et al., "Variational Shape Approximation", but to a bound on the
// angle and not to a count, and only as far as their projection does not overlap itself.
#include "bmt/build/charts.h"

#include <unordered_set>

#include "base/indices.h"
#include "bmt/build/islands.h"
#include "mesh/topology.h"

namespace aqp::bmt {
namespace {

// Projection then stretches a texel at most three times, and along one direction only.
constexpr double least_facing = 1.0 / 3;
// A triangle of fewer texels has no detail to lose, and joins a chart whichever way it faces.
constexpr double negligible_texels = 2;
// Overlaps are sought on a lattice with so many points to a mean triangle.
constexpr double lattice_points_a_triangle = 6;
// Charts lie on cells of this side, a cell from their rectangles' edges: an atlas then finds them
// as separate islands.
constexpr int chart_cell = 4;
constexpr int most_chart_side = 8192;

// Two unit vectors across a chart's axis.
struct ChartPlane {
  dvec3 u;
  dvec3 v;

  static ChartPlane across(const dvec3& axis) {
    const dvec3 other = std::abs(axis.x) < 0.5 ? dvec3(1, 0, 0) : dvec3(0, 1, 0);
    const dvec3 u = glm::normalize(glm::cross(other, axis));
    return {u, glm::cross(axis, u)};
  }

  ChartPlane turned(const dvec2& to) const { return {u * to.x + v * to.y, v * to.x - u * to.y}; }

  Footprint project(const Mesh& mesh, uint32_t triangle, double unit) const {
    Footprint corners;
    for (size_t k = 0; k < 3; ++k) {
      const dvec3 position(mesh.positions[mesh.triangles[triangle][k]]);
      corners[k] = dvec2(glm::dot(position, u), glm::dot(position, v)) / unit;
    }
    return corners;
  }
};

struct Chart {
  std::vector<uint32_t> triangles;
  ChartPlane plane;
  dvec2 low{0};  // its box in the plane
  dvec2 size{0};
};

class ChartGrower {
 public:
  ChartGrower(const Mesh& mesh, double texel, double lattice_step)
      : mesh_(mesh),
        twins_(find_twins(mesh.triangles, mesh.vertex_count())),
        negligible_area_(negligible_texels * texel * texel),
        lattice_step_(lattice_step),
        is_taken_(mesh.triangles.size()) {
    for (const Triangle& t : mesh.triangles) areas_.push_back(area_vector(mesh.positions, t));
  }

  std::vector<Chart> grow_all() {
    std::vector<uint32_t> seeds = count_to(areas_.size());
    std::ranges::stable_sort(seeds, std::greater(),
                             [&](uint32_t t) { return squared_length(areas_[t]); });
    std::vector<Chart> charts;
    for (const uint32_t seed : seeds) {
      if (is_taken_[seed]) continue;
      const dvec3 axis = settle_axis(seed);
      const ChartPlane plane = ChartPlane::across(axis);
      std::unordered_set<uint64_t> claimed;
      const dvec2 anchor = plane.project(mesh_, seed, lattice_step_)[0];
      const auto admits = [&](uint32_t t) {
        return faces(t, axis) && claim(plane.project(mesh_, t, lattice_step_), anchor, claimed);
      };
      charts.push_back({grow(seed, admits), plane});
    }
    return charts;
  }

 private:
  bool faces(uint32_t triangle, const dvec3& axis) const {
    const double area = glm::length(areas_[triangle]);
    return area <= negligible_area_ || glm::dot(areas_[triangle], axis) >= least_facing * area;
  }

  // The seed is taken whatever admits(seed) says.
  template <class Admits>
  std::vector<uint32_t> grow(uint32_t seed, const Admits& admits, size_t enough = SIZE_MAX) {
    std::vector<uint32_t> chart{seed};
    admits(seed);
    is_taken_[seed] = true;
    for (size_t i = 0; i < chart.size() && chart.size() < enough; ++i) {
      for (uint32_t half_edge = 3 * chart[i]; half_edge < 3 * chart[i] + 3; ++half_edge) {
        if (twins_[half_edge] == none) continue;
        const uint32_t next = face_of(twins_[half_edge]);
        if (is_taken_[next] || !admits(next)) continue;
        is_taken_[next] = true;
        chart.push_back(next);
      }
    }
    return chart;
  }

  // The mean normal of what a chart would take, which a rough surface's seed is a poor guess of.
  dvec3 settle_axis(uint32_t seed) {
    constexpr size_t trial_size = 1000;
    const vec3 normal = normalize_or(areas_[seed], vec3(0, 0, 1));
    dvec3 sum(0);
    for (const uint32_t t : grow(
             seed, [&](uint32_t t) { return faces(t, normal); }, trial_size)) {
      sum += areas_[t];
      is_taken_[t] = false;
    }
    return normalize_or(sum, normal);
  }

  // Takes the lattice points inside the footprint, unless one is taken already.
  bool claim(Footprint corners, const dvec2& anchor, std::unordered_set<uint64_t>& claimed) {
    // Off any simple fraction, so that no edge of a regular mesh runs through the points.
    constexpr dvec2 offset(0.3183, 0.1416);
    for (dvec2& corner : corners) corner += offset - anchor;
    constexpr double farthest = 1 << 16;  // only a needle reaches so far
    const dvec2 reach = glm::max(-low_corner(corners), high_corner(corners));
    if (std::max(reach.x, reach.y) > farthest) return false;
    points_.clear();
    Coverage().for_each_run(corners, [&](const CellRun& run) {
      for (int x = run.first; x < run.end; ++x) {
        points_.push_back(uint64_t{static_cast<uint32_t>(run.row)} << 32 |
                          static_cast<uint32_t>(x));
      }
    });
    if (std::ranges::any_of(points_, [&](uint64_t p) { return claimed.contains(p); })) return false;
    claimed.insert(points_.begin(), points_.end());
    return true;
  }

  const Mesh& mesh_;
  std::vector<uint32_t> twins_;
  double negligible_area_;
  double lattice_step_;
  std::vector<dvec3> areas_;
  std::vector<bool> is_taken_;
  std::vector<uint64_t> points_;
};

// Turns the chart so that its box is about the smallest, and measures that.
void fit_box(Chart& chart, const Mesh& mesh) {
  constexpr std::array<dvec2, 8> directions{
      {{1, 0}, {5, 1}, {5, 2}, {3, 2}, {1, 1}, {2, 3}, {2, 5}, {1, 5}}};
  const ChartPlane start = chart.plane;
  for (const dvec2& direction : directions) {
    const ChartPlane plane = start.turned(glm::normalize(direction));
    dvec2 low(HUGE_VAL), high(-HUGE_VAL);
    for (const uint32_t t : chart.triangles) {
      const Footprint corners = plane.project(mesh, t, 1);
      low = glm::min(low, low_corner(corners));
      high = glm::max(high, high_corner(corners));
    }
    const dvec2 size = high - low;
    if (direction.y != 0 && size.x * size.y >= chart.size.x * chart.size.y) continue;
    chart.plane = plane;
    chart.low = low;
    chart.size = size;
  }
}

}  // namespace

ChartLayout lay_out_charts(const Mesh& mesh, double texels) {
  const double measured = surface_area(mesh);
  const double area = measured > 0 ? measured : 1;
  ChartLayout layout{std::vector<Footprint>(mesh.triangles.size()), {}, std::sqrt(area / texels)};
  const double lattice_step = std::sqrt(area / (lattice_points_a_triangle * mesh.triangle_count()));
  std::vector<Chart> charts = ChartGrower(mesh, layout.texel, lattice_step).grow_all();

  // The boxes of needles that lie askew could take far more room than their texels.
  constexpr double most_box_per_texel = 8;
  double boxes = 0;
  for (Chart& chart : charts) {
    fit_box(chart, mesh);
    boxes += chart.size.x * chart.size.y;
    layout.texel = std::max(layout.texel, std::max(chart.size.x, chart.size.y) / most_chart_side);
  }
  layout.texel = std::max(layout.texel, std::sqrt(boxes / (most_box_per_texel * texels)));

  std::vector<Island> boxed(charts.size());
  std::vector<Island*> islands;
  for (size_t c = 0; c < charts.size(); ++c) {
    boxed[c] = rectangle(ivec2(glm::ceil(charts[c].size / (layout.texel * chart_cell))) + 3);
    islands.push_back(&boxed[c]);
  }
  layout.size = pack(islands, most_chart_side / chart_cell) * chart_cell;
  for (size_t c = 0; c < charts.size(); ++c) {
    const dvec2 shift =
        (dvec2(boxed[c].place) + 1.5) * double{chart_cell} - charts[c].low / layout.texel;
    for (const uint32_t t : charts[c].triangles) {
      layout.footprints[t] = charts[c].plane.project(mesh, t, layout.texel);
      for (dvec2& corner : layout.footprints[t]) corner += shift;
    }
  }
  return layout;
}

}  // namespace aqp::bmt
