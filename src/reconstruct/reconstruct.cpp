#include "reconstruct/reconstruct.h"

#include <algorithm>

#include "base/error.h"
#include "geometry/repair.h"
#include "mesh/edit.h"
#include "mesh/losses.h"
#include "reconstruct/components.h"
#include "reconstruct/density.h"
#include "reconstruct/handles.h"
#include "reconstruct/in_place.h"
#include "reconstruct/normals.h"
#include "reconstruct/orientation.h"
#include "reconstruct/slivers.h"
#include "reconstruct/solver.h"
#include "reconstruct/support.h"

namespace aqp::reconstruct {
namespace {

// The octree's cube is twice the one that the depth divides, and so one level deeper. Then the
// surface of an open scan has room to close, and even the widest kernel fits.
constexpr double depth_cube_scale = 1.1;
constexpr double octree_scale = 2 * depth_cube_scale;

// However few its vertices, a mesh has edges to keep, and a texture has finer things yet.
constexpr int least_mesh_depth = 7;
constexpr int least_textured_depth = 9;
constexpr double mesh_samples_per_square = 2;
constexpr double least_mesh_samples = 20'000, most_mesh_samples = 30'000'000;

// Cells a little shorter than the mesh's edges.
int depth_for_mesh(const Mesh& mesh, double area) {
  const MortonCube cube = MortonCube::around(local_bounds(mesh), depth_cube_scale);
  return std::clamp(level_for_square(area / mesh.triangle_count(), cube),
                    mesh.textures.empty() ? least_mesh_depth : least_textured_depth,
                    greatest_depth);
}

Samples sample_mesh(const Mesh& mesh, double area, int depth) {
  const double cell = std::ldexp(depth_cube_scale * local_bounds(mesh).longest_side(), -depth);
  const double count = mesh_samples_per_square * area / (cell * cell);
  return samples_of_surface(
      mesh, static_cast<size_t>(std::clamp(count, least_mesh_samples, most_mesh_samples)));
}

void report_lost_attributes(const Mesh& input, Report& report) {
  if (!input.scalars.empty()) report.loss("dropped the vertex properties {}", scalar_names(input));
  if (!input.uvs.empty()) {
    report.loss("dropped the UVs{}",
                input.textures.empty() ? "" : "; textures become vertex colours");
  }
  if (input.parameterization) report.loss("dropped the parameterisation");
}

// For a mesh, this also settles the depth.
Samples take_samples(Mesh input, bool force, std::optional<int>& depth, Report& report) {
  const Stage stage(report, "sample");
  report_lost_attributes(input, report);
  const double area = surface_area(input);
  if (area == 0) return samples_of_cloud(std::move(input), report);
  // The winding gives the normals. Without --force, the attempt at repair has seen to it.
  if (force && take_census(input).miswound_edges != 0) {
    make_manifold(input).tell(report);
  }
  remove_unused_vertices(input);
  if (!depth) depth = depth_for_mesh(input, area);
  return sample_mesh(input, area, *depth);
}

void orient(Samples& samples, const dvec3& sensor, const Options& options, Report& report) {
  const Stage stage(report, "normals");
  ensure_normals(samples, sensor, report);
  estimate_noise(samples);
  // Trimmed, a room that was scanned from within should still face inward.
  if (options.trim || !faces_inward(samples)) return;
  for (vec3& normal : samples.normals) normal = -normal;
  report.warn("turned the normals, which pointed inward");
}

// A handful of points gets a larger cube, so that even they are not far apart on its first level.
MortonCube octree_cube(const Samples& samples) {
  const Box box = bounds(samples.positions);
  constexpr double cell_to_spacing = 0.75;
  const double widest_cell =
      cell_to_spacing * std::sqrt(*std::min_element(samples.areas.begin(), samples.areas.end()));
  return MortonCube::around(
      box,
      std::max(octree_scale, std::ldexp(widest_cell, first_solved_level) / box.longest_side()));
}

Mesh screened_poisson(const Samples& samples, const MortonCube& cube, int depth, Report& report) {
  std::optional<Stage> stage(std::in_place, report, "octree");
  std::vector<std::vector<Splat>> splats = make_splats(samples, cube, depth + 1);
  Octree octree = build_octree(splats);
  const int reached = static_cast<int>(octree.size()) - 2;
  if (reached < depth) report.note("the samples are too sparse for a depth above {}", reached);
  report.figure("depth", reached);

  stage.emplace(report, "solve");
  Field indicator = solve_indicator(octree, std::move(splats), *stage);
  stage.emplace(report, "isosurface");
  Isosurface surface =
      extract_isosurface(std::exchange(octree, {}), std::exchange(indicator, {}), cube);
  return remove_slivers(std::move(surface));
}

// Bubbles and blobs that the solver made up, far from any sample.
void drop_invented_components(Mesh& mesh, Components& components, const Support& support,
                              Report& report) {
  constexpr uint32_t stride = 8;
  std::vector<vec3> places;
  for (uint32_t t = 0; t < mesh.triangle_count(); t += stride) {
    places.push_back(mesh.positions[mesh.triangles[t][0]]);
  }
  const std::vector<float> remoteness = support.remoteness(places);
  // The back of an open scan is invented too, but its triangles are large and few.
  constexpr int invented_per_real = 4;
  std::vector<int64_t> balance(components.count, 0);
  for (size_t i = 0; i < places.size(); ++i) {
    balance[components.of_triangle[i * stride]] += remoteness[i] <= 1 ? invented_per_real : -1;
  }
  drop_components(
      mesh, components, [&](uint32_t c) { return balance[c] < 0; }, "far from the samples", report);
}

// Every vertex must be in use, and will be.
void simplify_topology(Mesh& mesh, uint32_t components, Report& report) {
  // Euler's formula for a closed mesh with no handles.
  if (mesh.vertex_count() == mesh.triangle_count() / 2 + 2 * components) return;
  const uint32_t handles = remove_tiny_handles(mesh);
  if (handles != 0) report.warn("removed {}", counted(handles, "tiny handle"));
  remove_unused_vertices(mesh);
}

void finish(Mesh& mesh, const Samples& samples, double cell_size, const Options& options,
            Report& report) {
  const Stage stage(report, "finish");
  std::optional<Support> lazy_support;
  const auto support = [&]() -> const Support& {
    return lazy_support ? *lazy_support : lazy_support.emplace(samples, cell_size);
  };
  if (options.trim) {
    remove_unused_vertices(mesh);
    trim(mesh, support().remoteness(mesh.positions));
  }
  if (mesh.triangles.empty()) {
    fail(Fault::unsuitable,
         "the points outline no surface at this depth; check their normals, or raise --depth");
  }
  Components components = find_components(find_twins(mesh.triangles, mesh.vertex_count()));
  drop_small_components(mesh, components, options.min_component, report);
  if (!options.trim && components.count > 1) {
    drop_invented_components(mesh, components, support(), report);
    // A cavity may have lost the shell around it.
    wind_outward(mesh, components);
  }
  remove_unused_vertices(mesh);
  if (!options.trim) simplify_topology(mesh, components.count, report);
  if (!samples.colors.empty()) mesh.colors = support().colors(mesh);
  report.figure("components", components.count);
}

void restore_coordinates(Mesh& mesh, const dvec3& origin, double unit) {
  constexpr double largest = std::numeric_limits<float>::max();
  for (vec3& position : mesh.positions) {
    position = glm::clamp(unit * dvec3(position), -largest, largest);
  }
  mesh.origin = origin;
}

}  // namespace

Mesh reconstruct(Mesh input, const Options& options, Report& report) {
  if (!input.is_cloud() && !options.force && mend_in_place(input, options, report)) return input;
  report.figure("method", "poisson");

  const dvec3 origin = input.origin;
  std::optional<int> depth = options.depth;
  Samples samples = take_samples(std::move(input), options.force, depth, report);
  report.figure("samples", samples.count());
  orient(samples, -(origin + samples.origin) / samples.unit, options, report);

  const MortonCube cube = octree_cube(samples);
  if (!depth) depth = std::clamp(natural_level(samples, cube) - 1, least_depth, greatest_depth);
  Mesh mesh = screened_poisson(samples, cube, *depth, report);
  finish(mesh, samples, std::ldexp(cube.side, -*depth - 1), options, report);
  restore_coordinates(mesh, origin + samples.origin, samples.unit);
  return mesh;
}

}  // namespace aqp::reconstruct
