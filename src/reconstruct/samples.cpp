#include "reconstruct/samples.h"

#include <algorithm>

#include "base/error.h"
#include "base/parallel.h"
#include "geometry/morton.h"
#include "geometry/sampling.h"
#include "geometry/surface_color.h"
#include "mesh/edit.h"
#include "reconstruct/density.h"
#include "reconstruct/plane_fit.h"

namespace aqp::reconstruct {
namespace {

constexpr uint32_t least_samples = 4;
// Of the extent of the bulk of a cloud. No depth could resolve both the bulk and a point further
// off, nor anything in a cloud that is thinner.
constexpr double farthest = 1 << 16;
constexpr double thinnest = 1 / farthest;
// Further from their origin, floats have too few bits left for the vertices within one cell.
constexpr double farthest_origin = 256;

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

void require_enough(const Samples& samples) {
  if (samples.count() >= least_samples) return;
  fail(Fault::unsuitable, "{} cannot outline a surface; at least {} are needed",
       counted(samples.count(), "distinct point"), least_samples);
}

void require_breadth(const Samples& samples) {
  const dvec3 variances = fit_plane(samples.positions).variances;
  if (variances[1] > thinnest * thinnest * variances[2]) return;
  fail(Fault::unsuitable, "the points lie on a line, and so outline no surface");
}

// Chooses the origin and the unit by the bulk of the samples, and drops those that are absurdly far
// from it.
void normalize(Samples& samples) {
  constexpr uint32_t most_probes = 1000;
  const uint32_t stride = samples.count() / most_probes + 1;
  const auto quantile_of = [&](double fraction, const auto& measure) {
    std::vector<float> values;
    for (uint32_t i = 0; i < samples.count(); i += stride) {
      values.push_back(measure(samples.positions[i]));
    }
    return quantile(std::move(values), fraction);
  };
  vec3 middle;
  for (int axis = 0; axis < 3; ++axis) {
    middle[axis] = quantile_of(0.5, [&](const vec3& point) { return point[axis]; });
  }
  const auto offset = [&](const vec3& point) {
    const vec3 half = glm::abs(point / 2.0f - middle / 2.0f);  // which cannot overflow
    return std::max({half.x, half.y, half.z, std::numeric_limits<float>::min()});
  };
  const double extent = quantile_of(0.9, offset);
  samples.unit = std::ldexp(1.0, std::ilogb(extent));
  if (glm::length(dvec3(middle)) > farthest_origin * extent) samples.origin = middle;

  std::vector<uint32_t> kept;
  for (uint32_t i = 0; i < samples.count(); ++i) {
    if (offset(samples.positions[i]) <= farthest * extent) kept.push_back(i);
    samples.positions[i] = (dvec3(samples.positions[i]) - samples.origin) / samples.unit;
  }
  if (kept.size() != samples.count()) samples.select(kept);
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
        aqp::select(noise_variances, sources);
      });
}

Samples samples_of_cloud(Mesh cloud, Report& report) {
  Samples samples;
  samples.positions = std::move(cloud.positions);
  samples.normals = std::move(cloud.normals);
  samples.colors = std::move(cloud.colors);
  samples.normals.resize(samples.count(), vec3(0));
  parallel_for(samples.count(),
               [&](uint32_t i) { samples.normals[i] = normalize_or(samples.normals[i], vec3(0)); });
  if (const uint32_t repeats = sort_distinct(samples); repeats != 0) {
    report.warn("merged {}", counted(repeats, "repeated point"));
  }
  require_enough(samples);

  const uint32_t distinct = samples.count();
  normalize(samples);
  const auto renew_areas = [&] {
    require_enough(samples);
    // Outliers stretch the cube of the Z-order, until it no longer keeps neighbours together.
    if (samples.count() != distinct) sort_distinct(samples);
    estimate_areas(samples);
  };
  renew_areas();
  if (remove_outliers(samples)) renew_areas();
  if (samples.count() != distinct) {
    report.loss("dropped {}", counted(distinct - samples.count(), "outlying point"));
  }
  require_breadth(samples);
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
  require_enough(samples);
  normalize(samples);
  require_breadth(samples);
  // Measured and not assumed, because sheets of a mesh may overlap.
  estimate_areas(samples);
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
