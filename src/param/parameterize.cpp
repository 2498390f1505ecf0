#include "param/parameterize.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.h"
#include "base/limits.h"
#include "geometry/bisection.h"
#include "geometry/shells.h"
#include "param/decimate.h"
#include "param/distortion.h"
#include "param/improve_domain.h"
#include "param/prolong.h"
#include "param/store.h"

namespace aqp::param {
namespace {

// The paper's, for a simple shape.
constexpr uint32_t usual_patches = 300;

uint32_t to_multiple_of_three(double patches) {
  return 3 * static_cast<uint32_t>(std::lround(patches / 3));
}

std::string describe_topology(const Census& census) {
  return counted(census.components, "component") + " and " + counted(census.handles, "handle");
}

Census check(const Mesh& mesh) {
  const Census census = take_census(mesh);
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
  std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
  if (const uint32_t turned = wind_outward(mesh, find_components(twins)); turned != 0) {
    report.warn("turned {} outward", counted(turned, "inside-out component"));
    twins = find_twins(mesh.triangles, mesh.vertex_count());
  }
  split_pillows(mesh, twins);
}

// On the surface, if that is shared evenly among the patches.
double domain_edge_length(const Mesh& mesh, uint32_t patches) {
  return std::sqrt(3 * surface_area(mesh) / (patches * equilateral_height));
}

// The mesh, fine enough to bend within each face, in units of the domain's edges.
ProgressiveMesh refine(Mesh& mesh, const Census& census, uint32_t patches) {
  constexpr double edges_across_a_face = 4;
  // All components but one may be crumbs, whose patches cover nothing.
  const uint32_t sure_patches = patches - fewest_patches * (census.components - 1);
  // Bisection cuts a long sliver across its width too, so its pieces grow as its length squared.
  const size_t most_added =
      40 * size_t{sure_patches} + std::min<size_t>(40 * mesh.triangles.size(), 200'000);
  std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
  bisect_long_edges(mesh, twins, domain_edge_length(mesh, sure_patches) / edges_across_a_face,
                    mesh.vertex_count() + most_added);
  return {mesh, std::move(twins), domain_edge_length(mesh, patches)};
}

// How many triangles there would be if all had the area of that under a typical point. Those on
// tiny handles and crumbs hardly count.
double effective_triangle_count(const Embedding& embedding) {
  double sum = 0;
  double sum_of_squares = 0;
  for (const uint32_t t : embedding.mesh.present_triangles()) {
    const double area = embedding.rests[t].area;
    sum += area;
    sum_of_squares += area * area;
  }
  return sum * sum / sum_of_squares;
}

// A map of the mesh at a middle resolution, onto a domain that has been fitted to it.
std::optional<Embedding> make_domain(Mesh& mesh, const Census& census, uint32_t patches,
                                     Report& report) {
  const uint32_t vertices = patches / 3 + 2 * census.components - 2 * census.handles;
  std::optional<Stage> stage(std::in_place, report, "decimate");
  ProgressiveMesh coarse = refine(mesh, census, patches);
  decimate(coarse, vertices, *stage);
  coarse.sort_coarse_to_fine();
  Embedding embedding(std::move(coarse));
  // Large changes are found cheaply on the coarser mesh, and put right on the finer.
  stage.emplace(report, "improve");
  const double faces = effective_triangle_count(embedding);
  for (const double added_to_a_face : {5, 10}) {
    const auto level = vertices + static_cast<uint32_t>(added_to_a_face * faces);
    if (!prolong(embedding, level, nullptr)) return std::nullopt;
    improve_domain(embedding, 2 * patches / 3, *stage);
  }
  return embedding;
}

// A limb has three faces around it however thin it is, and so is stretched along its length. The
// angle distortion shows that, and falls about as fast as the number of patches grows.
uint32_t patches_for_limbs(const Embedding& embedding, uint32_t patches) {
  constexpr double bad_distortion = 1.12;
  constexpr double good_distortion = 1.1;
  constexpr double most_growth = 4;
  double area = 0;
  double distortion = 0;
  for (const uint32_t t : embedding.mesh.present_triangles()) {
    area += embedding.rests[t].area;
    distortion += angle_distortion(embedding.rests[t], embedding.layout(t));
  }
  if (distortion < bad_distortion * area) return patches;
  const double growth = std::min((distortion / area - 1) / (good_distortion - 1), most_growth);
  const auto most = static_cast<uint32_t>(most_growth * usual_patches);
  return std::clamp(to_multiple_of_three(patches * growth), patches, std::max(patches, most));
}

std::optional<Parameterization> finish_map(Embedding embedding, Mesh& mesh, Report& report) {
  std::optional<Stage> stage(std::in_place, report, "prolong");
  if (!prolong(embedding, mesh.vertex_count(), &*stage)) return std::nullopt;
  stage.emplace(report, "store");
  return store(std::move(embedding), mesh);
}

// In the rare case that a vertex finds no room, a finer domain gives it more.
Parameterization make_map(Mesh& mesh, const Census& census, uint32_t patches, bool follow_limbs,
                          Report& report) {
  constexpr int most_attempts = 4;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    if (attempt != 0) {
      report.warn("found no one-to-one map onto {} patches; trying {}", patches, 2 * patches);
      patches *= 2;
    }
    std::optional<Embedding> embedding = make_domain(mesh, census, patches, report);
    if (embedding && std::exchange(follow_limbs, false)) {
      if (const uint32_t more = patches_for_limbs(*embedding, patches); more != patches) {
        embedding.reset();
        embedding = make_domain(mesh, census, patches = more, report);
      }
    }
    if (!embedding) continue;
    if (auto map = finish_map(std::move(*embedding), mesh, report)) return std::move(*map);
  }
  fail(Fault::unsuitable, "found no one-to-one map; remesh it with aqp-reconstruct --force");
}

// Enough that the handles and the small components do not starve the rest of the surface.
uint32_t patches_for_topology(const Census& census) {
  constexpr uint64_t patches_for_a_handle = 36;
  const uint64_t patches =
      uint64_t{fewest_patches} * census.components + patches_for_a_handle * census.handles;
  if (patches > limits::patches / 2) {
    fail(Fault::limit, "{} need too many patches; remove some with aqp-reconstruct --force",
         describe_topology(census));
  }
  return static_cast<uint32_t>(patches);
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
  const uint32_t wanted = to_multiple_of_three(options.patches.value_or(usual_patches));
  const uint32_t needed = patches_for_topology(census) + (options.patches ? 0 : usual_patches / 2);
  mesh.parameterization =
      make_map(mesh, census, std::max(wanted, needed), !options.patches, report);
  const auto patches = static_cast<uint32_t>(3 * mesh.parameterization->faces.size() / 2);
  if (needed > wanted) {
    report.warn("made {} patches, not {}, to fit {}", patches, wanted, describe_topology(census));
  } else if (options.patches && std::abs(1.0 * patches / wanted - 1) > count_tolerance) {
    report.warn("made {} patches, the nearest to {} that fitted the shape", patches, wanted);
  }
  tell_figures(mesh, patches, report);
  return mesh;
}

}  // namespace aqp::param
