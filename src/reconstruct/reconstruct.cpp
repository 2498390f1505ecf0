#include "reconstruct/reconstruct.h"

#include <algorithm>

#include "base/error.h"
#include "mesh/edit.h"
#include "reconstruct/components.h"
#include "reconstruct/density.h"
#include "reconstruct/in_place.h"
#include "reconstruct/normals.h"
#include "reconstruct/orientation.h"
#include "reconstruct/plane_fit.h"
#include "reconstruct/slivers.h"
#include "reconstruct/solver.h"
#include "reconstruct/support.h"

namespace aqp::reconstruct {
namespace {

// The octree's cube is twice the one that the depth divides, and so one level deeper. Then the
// surface of an open scan has room to close, and even the widest kernel fits.
constexpr double depth_cube_scale = 1.1;
constexpr double octree_scale = 2 * depth_cube_scale;

// The default depth suits the denser parts of a cloud; the octree adapts to the rest.
constexpr double dense_quantile = 0.25;
// A mesh has edges and flat faces to keep, however few its vertices.
constexpr int least_mesh_depth = 7;
constexpr double mesh_samples_per_square = 2;
constexpr double least_mesh_samples = 20'000, most_mesh_samples = 30'000'000;

constexpr uint32_t least_points = 4;

// Cells a little shorter than the mesh's edges.
int depth_for_mesh(const Mesh& mesh, double area) {
  const MortonCube cube = MortonCube::around(local_bounds(mesh), depth_cube_scale);
  return std::clamp(natural_level(area / mesh.triangle_count(), cube), least_mesh_depth,
                    greatest_depth);
}

Samples sample_mesh(const Mesh& mesh, double area, int depth) {
  const double cell = std::ldexp(depth_cube_scale * local_bounds(mesh).longest_side(), -depth);
  const double count = mesh_samples_per_square * area / (cell * cell);
  return samples_of_surface(
      mesh, static_cast<size_t>(std::clamp(count, least_mesh_samples, most_mesh_samples)));
}

void require_surface(const Samples& samples) {
  if (samples.count() < least_points) {
    fail(Fault::unsuitable, "{} cannot outline a surface; at least {} are needed",
         counted(samples.count(), "distinct point"), least_points);
  }
  // Thinner than the finest cell.
  const dvec3 variances = fit_plane(samples.positions).variances;
  if (variances[1] <= std::ldexp(variances[2], -2 * greatest_depth)) {
    fail(Fault::unsuitable, "the points lie on a line, and so outline no surface");
  }
}

void report_lost_attributes(const Mesh& input, Report& report) {
  std::string names;
  for (const Scalar& scalar : input.scalars) names += (names.empty() ? "" : ", ") + scalar.name;
  if (!names.empty()) report.loss("dropped the vertex properties {}", names);
  if (!input.uvs.empty()) {
    report.loss("dropped the UVs{}",
                input.textures.empty() ? "" : "; textures become vertex colours");
  }
  if (input.parameterization) report.loss("dropped the parameterisation");
}

// For a mesh, this also settles the depth.
Samples take_samples(Mesh input, std::optional<int>& depth, Report& report) {
  const Stage stage(report, "sample");
  report_lost_attributes(input, report);
  const double area = surface_area(input);
  const bool is_surface = area > 0;
  if (is_surface) {
    remove_unused_vertices(input);
    if (!depth) depth = depth_for_mesh(input, area);
  }
  Samples samples =
      is_surface ? sample_mesh(input, area, *depth) : samples_of_cloud(std::move(input), report);
  if (samples.count() >= least_points) estimate_areas(samples);
  if (!is_surface && samples.count() >= least_points) {
    const uint32_t outliers = remove_outliers(samples);
    if (outliers != 0) report.loss("dropped {}", counted(outliers, "outlying point"));
  }
  require_surface(samples);
  report.figure("samples", samples.count());
  return samples;
}

void orient(Samples& samples, const dvec3& sensor, const Options& options, Report& report) {
  const Stage stage(report, "normals");
  ensure_normals(samples, sensor, report);
  // Trimmed, a room that was scanned from within should still face inward.
  if (options.trim || !faces_inward(samples)) return;
  for (vec3& normal : samples.normals) normal = -normal;
  report.warn("turned the normals, which pointed inward");
}

Isosurface screened_poisson(const Samples& samples, const MortonCube& cube, int depth,
                            Report& report) {
  std::optional<Stage> stage(std::in_place, report, "octree");
  std::vector<std::vector<Splat>> splats = make_splats(samples, cube, depth + 1);
  const Octree octree = build_octree(splats);
  const int reached = static_cast<int>(octree.size()) - 2;
  if (reached < depth) report.note("the samples are too sparse for a depth above {}", reached);
  report.figure("depth", reached);

  stage.emplace(report, "solve");
  const Field indicator = solve_indicator(octree, std::move(splats), *stage);
  stage.emplace(report, "isosurface");
  return extract_isosurface(octree, indicator, cube);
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
  // Even the back of an open scan has fewer vertices than its front.
  std::vector<int64_t> balance(components.count, 0);
  for (size_t i = 0; i < places.size(); ++i) {
    balance[components.of_triangle[i * stride]] += remoteness[i] <= 1 ? 2 : -1;
  }
  drop_components(
      mesh, components, [&](uint32_t c) { return balance[c] < 0; }, "far from the samples", report);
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
  if (!samples.colors.empty()) mesh.colors = support().colors(mesh);
  report.figure("components", components.count);
}

}  // namespace

Mesh reconstruct(Mesh input, const Options& options, Report& report) {
  if (!input.is_cloud() && !options.force && mend_in_place(input, options, report)) return input;
  report.figure("method", "poisson");

  const dvec3 origin = input.origin;
  std::optional<int> depth = options.depth;
  Samples samples = take_samples(std::move(input), depth, report);
  orient(samples, -origin, options, report);

  const MortonCube cube = MortonCube::around(bounds(samples.positions), octree_scale);
  if (!depth) {
    const int level = natural_level(quantile(samples.areas, dense_quantile), cube);
    depth = std::clamp(level - 1, least_depth, greatest_depth);
  }
  Isosurface surface = screened_poisson(samples, cube, *depth, report);
  Mesh mesh;
  {
    const Stage stage(report, "slivers");
    mesh = collapse_slivers(std::move(surface));
  }
  finish(mesh, samples, std::ldexp(cube.side, -*depth - 1), options, report);
  mesh.origin = origin;
  return mesh;
}

}  // namespace aqp::reconstruct
