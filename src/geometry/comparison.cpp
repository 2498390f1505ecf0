#include "geometry/comparison.h"

#include <algorithm>
#include <numbers>

#include "base/parallel.h"
#include "geometry/point_index.h"
#include "geometry/surface_color.h"

namespace aqp {
namespace {

using Nearest = SurfaceIndex::Nearest;

// A surface or a cloud. A place in a cloud is a SurfacePoint whose `triangle` numbers a point.
class Target {
 public:
  explicit Target(const Mesh& mesh) : mesh_(mesh) {
    if (mesh.is_cloud()) {
      points_.emplace(mesh.positions);
    } else {
      surface_.emplace(mesh);
    }
  }

  std::vector<Nearest> match(const Probes& probes) const {
    if (surface_) return aqp::match(probes, *surface_, mesh_.origin);
    const dvec3 shift = probes.origin - mesh_.origin;
    std::vector<Nearest> matches(probes.positions.size());
    parallel_for(matches.size(), [&](size_t i) {
      const auto [index, squared] = points_->nearest(vec3(dvec3(probes.positions[i]) + shift));
      matches[i] = {{index}, mesh_.positions[index], squared};
    });
    return matches;
  }

 private:
  const Mesh& mesh_;
  std::optional<SurfaceIndex> surface_;
  std::optional<PointIndex> points_;
};

SurfacePoint place_of(const Probes& probes, size_t i) {
  return probes.places.empty() ? SurfacePoint{static_cast<uint32_t>(i)} : probes.places[i];
}

// A mesh's own normals may be stale or smoothed, so its triangles speak for it.
dvec3 normal_at(const Mesh& mesh, const SurfacePoint& place) {
  return mesh.is_cloud() ? dvec3(mesh.normals[place.triangle])
                         : area_vector(mesh.positions, mesh.triangles[place.triangle]);
}

std::optional<double> mean_normal_angle(const Mesh& from, const Probes& probes, const Mesh& to,
                                        std::span<const Nearest> matches) {
  const auto has_normals = [](const Mesh& mesh) { return !mesh.is_cloud() || !mesh.normals.empty(); };
  if (!has_normals(from) || !has_normals(to)) return {};
  const auto angle_and_count = parallel_sum<dvec2>(matches.size(), [&](size_t i) {
    const dvec3 a = normal_at(from, place_of(probes, i));
    const dvec3 b = normal_at(to, matches[i].point);
    if (a == dvec3(0) || b == dvec3(0)) return dvec2(0);
    return dvec2(std::atan2(glm::length(glm::cross(a, b)), glm::dot(a, b)), 1);
  });
  if (angle_and_count.y == 0) return {};
  return angle_and_count.x / angle_and_count.y * 180 / std::numbers::pi;
}

std::optional<double> color_rms(const Mesh& from, const Probes& probes, const Mesh& to,
                                std::span<const Nearest> matches) {
  const auto has_color = [](const Mesh& m) { return m.is_cloud() ? !m.colors.empty() : m.has_color(); };
  if (!has_color(from) || !has_color(to)) return {};
  const auto palette = [](const Mesh& mesh) {
    return [&mesh, on_surface = SurfaceColor(mesh)](const SurfacePoint& place) {
      return mesh.is_cloud() ? vec3(mesh.colors[place.triangle]) : on_surface(place);
    };
  };
  const auto from_color = palette(from);
  const auto to_color = palette(to);
  const auto squares = parallel_sum<double>(matches.size(), [&](size_t i) {
    return squared_length(from_color(place_of(probes, i)) - to_color(matches[i].point));
  });
  return std::sqrt(squares / static_cast<double>(3 * matches.size())) / 255;
}

}  // namespace

Deviation measure_deviation(const Mesh& from, const Mesh& to, const Sampling& sampling) {
  const Target target(to);
  const Probes probes = place_probes(from, sampling);
  const std::vector<Nearest> matches = target.match(probes);
  Deviation deviation{summarize(matches), mean_normal_angle(from, probes, to, matches),
                      color_rms(from, probes, to, matches)};
  double& max = deviation.distances.max;
  for (const Nearest& nearest : target.match(vertex_probes(from))) {
    max = std::max(max, std::sqrt(double{nearest.squared_distance}));
  }
  return deviation;
}

std::vector<float> vertex_distances(const Mesh& from, const Mesh& to) {
  std::vector<float> distances;
  distances.reserve(from.positions.size());
  for (const Nearest& nearest : Target(to).match({from.origin, from.positions, {}})) {
    distances.push_back(std::sqrt(nearest.squared_distance));
  }
  return distances;
}

}  // namespace aqp
