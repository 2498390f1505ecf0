// Edge collapses do for nearly every cell. Where they cannot, it gives up handles, the course of
// UV seams, some of its crumbs, and last of all the topology.
#include "bmt/build/coarsen.h"

#include <algorithm>
#include <cmath>

#include "bmt/build/crumbs.h"
#include "bmt/build/necks.h"
#include "bmt/build/weld.h"
#include "geometry/point_index.h"
#include "geometry/simplify.h"
#include "mesh/edit.h"

namespace aqp::bmt {
namespace {

// Collapses have stalled if they take off less than this share of the triangles that they should.
constexpr double least_progress = 0.5;
// Smoothing alone leaves more of the area than the first. With less than the second, the surface
// has fallen apart.
constexpr double usual_area_kept = 0.85, least_area_kept = 0.5;
// A handle takes about a dozen triangles. They are cut once they would take a tenth of all.
constexpr double triangles_per_handle = 120;
// They are then sought whenever the count has fallen by this factor,
constexpr double fall_between_cuts = 0.7;
// and are cut if the way round them is no more than so many edges of the result. That doubles
// whenever it was not enough.
constexpr double longest_neck = 1.5;
constexpr int most_rounds_of_cuts = 8;
// A surface is seldom further from its simplification than this share of an edge.
constexpr double usual_deviation = 0.05;
// Seams are given up if they multiply the deviation by more than this.
constexpr double most_cost_of_seams = 3;

struct Coarse {
  Mesh mesh;
  double deviation = 0;
};

// By Euler's formula, with an outline through each locked vertex. Other borders lower it.
double handle_count(const Mesh& mesh, std::span<const uint8_t> locked) {
  std::vector<uint8_t> is_used(locked.size());
  for (const Triangle& triangle : mesh.triangles) {
    for (const uint32_t v : triangle) is_used[v] = 1;
  }
  const auto count = [](std::span<const uint8_t> flags) {
    return static_cast<double>(std::ranges::count(flags, 1));
  };
  return (mesh.triangle_count() + count(locked) - 2 * count(is_used)) / 4;
}

// Each triangle takes the UVs and the material of the nearest in `fine`. Its colour is then about
// right, and it stays within one chart.
void borrow_wedges(Mesh& mesh, const Mesh& fine) {
  std::vector<vec3> centroids(fine.triangles.size());
  for (uint32_t t = 0; t < centroids.size(); ++t) centroids[t] = centroid(fine, t);
  const PointIndex index(centroids);
  std::vector<uint32_t> lenders(mesh.triangles.size());
  for (uint32_t t = 0; t < lenders.size(); ++t) {
    lenders[t] = std::min(index.nearest(centroid(mesh, t)).index, fine.triangle_count() - 1);
  }
  select(mesh.uvs = fine.uvs, lenders);
  select(mesh.triangle_materials = fine.triangle_materials, lenders);
}

class Coarsener {
 public:
  Coarsener(const Mesh& fine, uint32_t goal, std::span<const uint8_t> locked, const Box& box)
      : fine_(fine), goal_(goal), locked_(locked), box_(box), area_(surface_area(fine)) {}

  Coarse best() const {
    Coarse result = collapse_with_seams_if_cheap(fine_);
    const double area = surface_area(result.mesh);
    if (area < usual_area_kept * area_) {
      Mesh thinned = fine_;
      const auto ratio = static_cast<size_t>(std::lround(1.0 * fine_.triangle_count() / goal_));
      if (const std::optional<double> deviation = thin_crumbs(thinned, ratio, locked_, box_)) {
        result = collapse_with_seams_if_cheap(thinned);
        result.deviation = std::hypot(result.deviation, *deviation);
        if (!has_stalled(result)) return result;
      }
    }
    if (!has_stalled(result) && area >= least_area_kept * area_) return result;

    Coarse clustered{fine_};
    clustered.deviation = cluster(clustered.mesh, goal_, locked_);
    const bool is_better =
        has_stalled(result) ? !has_stalled(clustered) : surface_area(clustered.mesh) > area;
    return std::move(is_better ? clustered : result);
  }

 private:
  double edge() const { return even_edge(area_, goal_); }
  bool has_stalled(const Coarse& result) const {
    return result.mesh.triangle_count() > std::lerp(fine_.triangle_count(), goal_, least_progress);
  }

  Coarse collapse(Mesh mesh) const {
    SimplifyOptions options{.locked = locked_};
    options.place = [lo = vec3(box_.lo), hi = vec3(box_.hi)](uint32_t, const vec3& wanted) {
      return glm::clamp(wanted, lo, hi);
    };
    double squares = 0;
    const auto simplify_to = [&](uint32_t triangles) {
      options.triangles = triangles;
      squares += std::pow(simplify(mesh, options), 2);
      return mesh.triangle_count() <= triangles;
    };
    double longest = longest_neck * edge();
    for (int round = 0; round < most_rounds_of_cuts && mesh.triangle_count() > goal_ &&
                        triangles_per_handle * handle_count(mesh, locked_) > goal_;
         ++round) {
      cut_necks(mesh, locked_, longest);
      const auto next = static_cast<uint32_t>(fall_between_cuts * mesh.triangle_count());
      if (!simplify_to(std::max(next, goal_))) longest *= 2;
    }
    simplify_to(goal_);
    return {std::move(mesh), std::sqrt(squares)};
  }

  Coarse collapse_with_seams_if_cheap(const Mesh& mesh) const {
    Coarse with = collapse(mesh);
    if (mesh.uvs.empty() && mesh.triangle_materials.empty()) return with;
    if (!has_stalled(with) && with.deviation <= usual_deviation * edge()) return with;

    Mesh bare = mesh;
    bare.uvs.clear();
    bare.triangle_materials.clear();
    Coarse without = collapse(std::move(bare));
    if (!has_stalled(with) && with.deviation <= most_cost_of_seams * without.deviation) return with;
    borrow_wedges(without.mesh, mesh);
    return without;
  }

  const Mesh& fine_;
  uint32_t goal_;
  std::span<const uint8_t> locked_;
  const Box& box_;
  double area_;
};

}  // namespace

double coarsen(Mesh& mesh, uint32_t goal, std::span<const uint8_t> locked, const Box& box) {
  Coarse result = Coarsener(mesh, goal, locked, box).best();
  if (!result.mesh.triangles.empty()) {
    mesh = std::move(result.mesh);
  } else {
    // A node needs a patch in some parent. Two triangles back to back are the least that is closed.
    select_triangles(mesh, std::array{0u, 0u});
    flip_triangle(mesh, 1);
  }
  return result.deviation;
}

}  // namespace aqp::bmt
