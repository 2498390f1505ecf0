#include "reconstruct/samples.h"

#include <algorithm>

#include "base/parallel.h"
#include "geometry/morton.h"
#include "geometry/sampling.h"
#include "geometry/surface_color.h"
#include "mesh/edit.h"

namespace aqp::reconstruct {
namespace {

// Returns how many were repeats.
uint32_t sort_distinct(Samples& samples) {
  const std::vector<vec3>& points = samples.positions;
  std::vector<uint32_t> order = morton_order(points, MortonCube::around(bounds(points), 1));
  const auto end = std::unique(order.begin(), order.end(),
                               [&](uint32_t a, uint32_t b) { return points[a] == points[b]; });
  const auto repeats = static_cast<uint32_t>(order.end() - end);
  order.erase(end, order.end());
  samples.select(order);
  return repeats;
}

}  // namespace

void Samples::select(std::span<const uint32_t> sources) {
  parallel_invoke(
      [&] {
        aqp::select(positions, sources);
        aqp::select(colors, sources);
      },
      [&] {
        aqp::select(normals, sources);
        aqp::select(areas, sources);
      });
}

Samples samples_of_cloud(Mesh cloud, Report& report) {
  Samples samples{
      std::move(cloud.positions), std::move(cloud.normals), std::move(cloud.colors), {}};
  samples.normals.resize(samples.count(), vec3(0));
  parallel_for(samples.count(),
               [&](uint32_t i) { samples.normals[i] = normalize_or(samples.normals[i], vec3(0)); });
  if (const uint32_t repeats = sort_distinct(samples); repeats != 0) {
    report.warn("merged {}", counted(repeats, "repeated point"));
  }
  return samples;
}

Samples samples_of_surface(const Mesh& mesh, size_t count) {
  const std::vector<SurfacePoint> places = sample_surface(mesh, count, 0);
  Samples samples;
  samples.positions.resize(places.size());
  samples.normals.resize(places.size());
  parallel_for(places.size(), [&](size_t i) {
    samples.positions[i] = interpolate(mesh, mesh.positions, places[i]);
    samples.normals[i] =
        normalize_or(area_vector(mesh.positions, mesh.triangles[places[i].triangle]), vec3(0));
  });
  if (mesh.has_color()) {
    const SurfaceColor color_at(mesh);
    samples.colors.resize(places.size());
    parallel_for(places.size(), [&](size_t i) {
      samples.colors[i] = Rgba(glm::clamp(color_at(places[i]) + 0.5f, 0.0f, 255.0f), 255);
    });
  }
  sort_distinct(samples);
  return samples;
}

Box bounds(std::span<const vec3> points) {
  Box box;
  for (const vec3& point : points) box.add(point);
  return box;
}

float quantile(std::vector<float> values, double fraction) {
  const auto at =
      values.begin() + static_cast<ptrdiff_t>(fraction * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

}  // namespace aqp::reconstruct
