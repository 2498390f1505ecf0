#include "param/parameterize.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "geometry/bisection.h"
#include "geometry/shells.h"
#include "param/decimate.h"
#include "param/distortion.h"
#include "param/prolong.h"
#include "param/store.h"

namespace aqp::param {
namespace {

// The paper's, for a simple shape.
constexpr uint32_t usual_patches = 300;

Census check(const Mesh& mesh) {
  const Census census = take_census(mesh.triangles, mesh.vertex_count());
  if (!census.is_closed_manifold()) {
    fail(Fault::unsuitable, "not a closed manifold: {}; pass it through aqp-reconstruct first",
         census.defects());
  }
  if (!(surface_area(mesh) > 0)) fail(Fault::unsuitable, "the surface has no area to map");
  return census;
}

// Two triangles back to back are closed, but no domain can be so small.
void split_pillows(Mesh& mesh, std::span<const uint32_t> twins) {
  for (uint32_t h = 0; h < twins.size(); h += 3) {
    if (twins[h] > h && face_of(twins[h]) == face_of(twins[h + 1])) {
      split_at_centre(mesh, face_of(h));
    }
  }
}

void prepare(Mesh& mesh, Report& report) {
  const std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
  const Components components = find_components(twins);
  if (const uint32_t turned = wind_outward(mesh, components); turned != 0) {
    report.warn("turned {} outward", counted(turned, "inside-out component"));
    return split_pillows(mesh, find_twins(mesh.triangles, mesh.vertex_count()));
  }
  split_pillows(mesh, twins);
}

// The mesh, fine enough to bend within each face, in units of the domain's edges.
ProgressiveMesh refine(Mesh& mesh, uint32_t patches) {
  constexpr double edges_across_a_face = 4;
  constexpr size_t most_added_for_each_patch = 40;
  const double unit = std::sqrt(3 * surface_area(mesh) / (patches * equilateral_height));
  std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
  bisect_long_edges(mesh, twins, unit / edges_across_a_face,
                    mesh.vertex_count() + most_added_for_each_patch * patches);
  std::vector<dvec3> positions(mesh.positions.begin(), mesh.positions.end());
  for (dvec3& position : positions) position /= unit;
  return {std::move(positions), mesh.triangles, std::move(twins)};
}

std::optional<Parameterization> try_to_map(Mesh& mesh, const Census& census, uint32_t patches,
                                           Report& report) {
  const int64_t euler = 2 * (int64_t{census.components} - census.handles);
  const auto vertices = static_cast<uint32_t>(std::max<int64_t>(patches / 3 + euler, 0));
  std::optional<Stage> stage(std::in_place, report, "decimate");
  ProgressiveMesh coarse = refine(mesh, patches);
  decimate(coarse, vertices, *stage);
  Embedding embedding(std::move(coarse));
  stage.emplace(report, "prolong");
  if (!prolong(embedding, mesh.vertex_count(), *stage)) return std::nullopt;
  stage.emplace(report, "store");
  return store(std::move(embedding), mesh);
}

void tell_figures(const Mesh& mesh, uint32_t patches, Report& report) {
  const Stage stage(report, "measure");
  const Distortion distortion = measure_distortion(mesh);
  report.figure("patches", patches);
  report.figure("area_distortion", distortion.area);
  report.figure("angle_distortion", distortion.angle);
  report.figure("l2_stretch", distortion.l2_stretch);
  report.figure("max_stretch", distortion.max_stretch);
  report.figure("flipped_triangles", distortion.flipped_triangles);
  report.note("{} patches; L2 stretch {:.3f}, at most {:.2f}", patches, distortion.l2_stretch,
              distortion.max_stretch);
}

}  // namespace

Mesh parameterize(Mesh mesh, const Options& options, Report& report) {
  mesh.parameterization.reset();
  const Census census = check(mesh);
  prepare(mesh, report);
  const uint32_t wanted = (options.patches.value_or(usual_patches) + 1) / 3 * 3;
  for (uint32_t patches = wanted; !mesh.parameterization; patches *= 2) {
    if (patches > most_patches) fail(Fault::unsuitable, "found no map without a flipped triangle");
    mesh.parameterization = try_to_map(mesh, census, patches, report);
  }
  const auto patches = static_cast<uint32_t>(3 * mesh.parameterization->faces.size() / 2);
  if (patches > wanted) report.warn("the topology needs {} patches, not {}", patches, wanted);
  tell_figures(mesh, patches, report);
  return mesh;
}

}  // namespace aqp::param
