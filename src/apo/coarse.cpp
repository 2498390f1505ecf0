#include "apo/coarse.h"

#include <algorithm>

#include <meshoptimizer.h>

#include "apo/outline.h"
#include "base/error.h"
#include "base/parallel.h"
#include "base/random.h"
#include "geometry/distance.h"
#include "geometry/repair.h"
#include "geometry/simplify.h"
#include "mesh/edit.h"
#include "mesh/grid.h"
#include "mesh/topology.h"

namespace aqp::apo {
namespace {

// Whether each edge is run along as often one way as the other. Hashes tell at a glance.
bool is_balanced(const Mesh& mesh) {
  const auto hash = [](uint32_t from, uint32_t to) { return Random(from, to).next(); };
  return parallel_sum<uint64_t>(mesh.triangle_count(), [&](uint32_t t) {
           const auto [a, b, c] = mesh.triangles[t];
           return hash(a, b) + hash(b, c) + hash(c, a) - hash(b, a) - hash(c, b) - hash(a, c);
         }) == 0;
}

// Colours and UVs go into the tree, and would only hold the simplifier back.
Mesh shape_of(const Mesh& mesh) {
  Mesh shape;
  shape.origin = mesh.origin;
  shape.positions = mesh.positions;
  shape.triangles = mesh.triangles;
  return shape;
}

// As the code of small meshes needs it.
Mesh as_manifold(Mesh mesh) {
  make_manifold(mesh);
  remove_unused_vertices(mesh);
  return mesh;
}

// Collapses keep every handle and hole, and so may stop short. Clustering keeps nothing.
Mesh clustered(Mesh mesh, uint32_t triangles) {
  std::vector<Triangle> kept(mesh.triangles.size());
  const size_t corners = meshopt_simplifySloppy(
      kept[0].data(), mesh.triangles[0].data(), 3 * kept.size(), &mesh.positions[0].x,
      mesh.positions.size(), sizeof(vec3), 3 * size_t{triangles}, 1, nullptr);
  kept.resize(corners / 3);
  mesh.triangles = std::move(kept);
  return mesh;
}

// Returns how many triangles it turned.
uint32_t wind_like(Mesh& coarse, const Mesh& source, const SurfaceIndex& index) {
  std::vector<double> agreements(coarse.triangles.size());
  parallel_for(coarse.triangle_count(), [&](uint32_t t) {
    const Triangle& nearest = source.triangles[index.nearest(centroid(coarse, t)).point.triangle];
    agreements[t] = glm::dot(area_vector(coarse.positions, coarse.triangles[t]),
                             dvec3(normalize_or(area_vector(source.positions, nearest), vec3(0))));
  });
  const Components parts = find_components(find_twins(coarse.triangles, coarse.vertex_count()));
  std::vector<double> votes(parts.count);
  for (size_t t = 0; t < agreements.size(); ++t) votes[parts.of_triangle[t]] += agreements[t];
  uint32_t turned = 0;
  for (uint32_t t = 0; t < coarse.triangle_count(); ++t) {
    if (votes[parts.of_triangle[t]] >= 0) continue;
    flip_triangle(coarse, t);
    ++turned;
  }
  return turned;
}

}  // namespace

void mend_source(Mesh& source) {
  source.parameterization.reset();
  if (!is_balanced(source)) make_manifold(source);
}

Mesh simplify_source(const Mesh& source, uint32_t triangles, Report& report) {
  // The outline is found on a mesh with a few times the triangles, which has the same shape.
  constexpr uint32_t draft_ratio = 4;
  Mesh coarse = simplified(shape_of(source), draft_ratio * triangles);
  if (coarse.triangle_count() > triangles) {
    const std::vector<float> weights = outline_weights(coarse);
    simplify(coarse, {.triangles = triangles, .weights = weights});
  }
  if (coarse.triangle_count() > triangles) {
    report.warn("its topology takes {} triangles, so nearby vertices were merged to reach {}",
                coarse.triangle_count(), triangles);
    coarse = clustered(shape_of(source), triangles);
  }
  coarse = as_manifold(std::move(coarse));
  if (surface_area(coarse) == 0) {
    fail(Fault::target_missed, "nothing is left of the model at {} triangles; raise --triangles",
         triangles);
  }
  return coarse;
}

Mesh adopt_coarse(const Mesh& given, const Mesh& source, const SurfaceIndex& index,
                  Report& report) {
  // In diagonals. Even a box around a statue is nearer.
  constexpr double farthest = 0.25;
  constexpr size_t probes = 1000;
  Mesh coarse = as_manifold(shape_of(given));
  if (surface_area(coarse) == 0) {
    fail(Fault::unsuitable, "the coarse mesh has no surface; give --coarse a mesh of triangles");
  }
  if (coarse.triangle_count() > most_coarse_triangles) {
    fail(Fault::limit, "the coarse mesh has more than {} triangles; use --triangles instead",
         most_coarse_triangles);
  }
  for (vec3& position : coarse.positions)
    position = coarse.origin - source.origin + dvec3(position);
  coarse.origin = source.origin;
  const double gap = summarize(match(place_probes(coarse, {probes}), index, source.origin)).mean /
                     local_bounds(source).diagonal();
  if (!(gap <= farthest)) {
    fail(Fault::unsuitable,
         "the coarse mesh lies {:.2g} diagonals from the source; give both in the same coordinates",
         gap);
  }
  if (const uint32_t turned = wind_like(coarse, source, index); turned != 0) {
    report.warn("rewound {} of the coarse mesh to face as the source does",
                counted(turned, "triangle"));
  }
  return coarse;
}

Root enclose_coarse(const Mesh& coarse) {
  const Box box = local_bounds(coarse);
  Spacing spacing;
  spacing.add_edges(coarse);
  const double steps = box.longest_side() / choose_grid(box, spacing.typical(), {}).step;
  const uint32_t cells =
      std::min(std::bit_ceil(static_cast<uint32_t>(std::lround(steps))), finest_small_resolution);
  const Grid grid{box.lo, box.longest_side() / (cells - 1)};

  CodingOrder order = coding_order(coarse.triangles, coarse.vertex_count());
  Root root;
  root.cube = {grid.corner - grid.step / 2, grid.step * cells};
  root.mesh = {std::move(order.faces), cells - 1, {}};
  root.borders = is_balanced(coarse) ? Borders::absent : Borders::possible;
  for (const uint32_t v : order.vertices)
    root.mesh.positions.push_back(grid.snap(coarse.positions[v]));
  return root;
}

}  // namespace aqp::apo
