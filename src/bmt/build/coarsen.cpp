// Edge collapses do for nearly every cell. Where they cannot, it gives up handles, then the course
// of UV seams, and last of all the topology.
#include "bmt/build/coarsen.h"

#include <algorithm>
#include <cmath>

#include "bmt/build/necks.h"
#include "bmt/build/weld.h"
#include "geometry/point_index.h"
#include "geometry/simplify.h"
#include "mesh/edit.h"

namespace aqp::bmt {
namespace {

// A result with more triangles than this, over its goal, has stalled.
constexpr double most_excess = 1.4;
// One with less of the area than this has lost its many small components.
constexpr double least_area_kept = 0.6;
// A handle takes about a dozen triangles. They are cut once they would take a tenth of all.
constexpr double triangles_per_handle = 120;
// They are then sought whenever the count has fallen by this factor,
constexpr double fall_between_cuts = 0.7;
// and are cut if the way round them is no more than so many edges of the result.
constexpr double longest_neck = 1.5;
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
  const auto centroid = [](const Mesh& of, uint32_t t) {
    return interpolate(of, of.positions, {t, vec2(1.0f / 3)});
  };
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
    Coarse result = collapse(fine_);
    const bool has_seams = !fine_.uvs.empty() || !fine_.triangle_materials.empty();
    if (has_seams && (has_stalled(result) || result.deviation > usual_deviation * edge())) {
      Coarse seamless = collapse_across_seams();
      if (has_stalled(result) || result.deviation > most_cost_of_seams * seamless.deviation) {
        result = std::move(seamless);
      }
    }
    const double area = surface_area(result.mesh);
    if (!has_stalled(result) && area >= least_area_kept * area_) return result;

    Coarse clustered{fine_};
    clustered.deviation = cluster(clustered.mesh, goal_, locked_);
    const bool is_better = has_stalled(result)
                               ? clustered.mesh.triangle_count() < result.mesh.triangle_count()
                               : surface_area(clustered.mesh) > area;
    return std::move(is_better ? clustered : result);
  }

 private:
  // Of equilateral triangles, as many as the goal.
  double edge() const { return std::sqrt(4 / std::sqrt(3.0) * area_ / goal_); }
  bool has_stalled(const Coarse& result) const {
    return result.mesh.triangle_count() > most_excess * goal_;
  }

  Coarse collapse(Mesh mesh) const {
    SimplifyOptions options{.triangles = mesh.triangle_count(), .locked = locked_};
    options.place = [lo = vec3(box_.lo), hi = vec3(box_.hi)](uint32_t, const vec3& wanted) {
      return glm::clamp(wanted, lo, hi);
    };
    double squares = 0;
    do {
      const bool cuts = triangles_per_handle * handle_count(mesh, locked_) > goal_;
      const auto next = static_cast<uint32_t>(fall_between_cuts * options.triangles);
      if (cuts) cut_necks(mesh, locked_, longest_neck * edge());
      options.triangles = cuts ? std::max(next, goal_) : goal_;
      squares += std::pow(simplify(mesh, options), 2);
    } while (options.triangles > goal_);
    return {std::move(mesh), std::sqrt(squares)};
  }

  Coarse collapse_across_seams() const {
    Mesh bare = fine_;
    bare.uvs.clear();
    bare.triangle_materials.clear();
    Coarse result = collapse(std::move(bare));
    borrow_wedges(result.mesh, fine_);
    return result;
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
