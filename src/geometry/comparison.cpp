#include "geometry/comparison.h"

#include <algorithm>
#include <numbers>

#include "base/error.h"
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
      matches[i] = nearest_point(vec3(dvec3(probes.positions[i]) + shift));
    });
    return matches;
  }

  // The greatest distance of any probe, or `known` if that is greater.
  double farthest(const Probes& probes, double known) const {
    constexpr size_t grain = 4096;
    const dvec3 shift = probes.origin - mesh_.origin;
    std::vector<double> greatest(probes.positions.size() / grain + 1, known * known);
    parallel_blocks(probes.positions.size(), grain, [&](size_t begin, size_t end) {
      double& bound = greatest[begin / grain];
      uint32_t hint = none;
      for (size_t i = begin; i < end; ++i) {
        const vec3 query(dvec3(probes.positions[i]) + shift);
        // Most probes need no search, as some triangle is plainly near enough: the last answer, or
        // in a model that kept its triangles the one of the same number.
        if (is_within(query, hint, bound) || is_within(query, probes.places[i].triangle, bound))
          continue;
        const Nearest nearest = surface_ ? surface_->nearest(query, hint) : nearest_point(query);
        bound = std::max(bound, double{nearest.squared_distance});
        hint = nearest.point.triangle;
      }
    });
    return std::sqrt(std::ranges::max(greatest));
  }

 private:
  Nearest nearest_point(const vec3& query) const {
    const auto [index, squared] = points_->nearest(query);
    return {{index}, mesh_.positions[index], squared};
  }

  bool is_within(const vec3& query, uint32_t triangle, double squared_distance) const {
    if (triangle >= mesh_.triangle_count()) return false;
    const Triangle& t = mesh_.triangles[triangle];
    const auto& p = mesh_.positions;
    const vec2 weights = closest_in_triangle(query, p[t[0]], p[t[1]], p[t[2]]);
    return squared_length(interpolate(p[t[0]] - query, p[t[1]] - query, p[t[2]] - query,
                                      weights)) <= squared_distance;
  }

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
  const auto has_normals = [](const Mesh& mesh) {
    return !mesh.is_cloud() || !mesh.normals.empty();
  };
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
  const auto has_color = [](const Mesh& m) {
    return m.is_cloud() ? !m.colors.empty() : m.has_color();
  };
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

Deviation worse_of(const Deviation& a, const Deviation& b) {
  const Distances& p = a.distances;
  const Distances& q = b.distances;
  return {{std::max(p.rms, q.rms), std::max(p.mean, q.mean), std::max(p.p95, q.p95),
           std::max(p.max, q.max)},
          std::max(a.normal_degrees, b.normal_degrees),
          std::max(a.color_rms, b.color_rms)};
}

void check_scale(const Mesh& reference, double diagonal, const Mesh& test) {
  if (diagonal == 0) {
    fail(Fault::unsuitable,
         "the reference is one point, so errors have no scale; give a larger one");
  }
  // Squared distances are floats.
  constexpr double farthest = 1e18;
  Box both = local_bounds(reference).moved(reference.origin - test.origin);
  const Box own = local_bounds(test);
  both.add(own.lo);
  both.add(own.hi);
  if (both.diagonal() > farthest || diagonal < 1e6 / farthest) {
    fail(Fault::limit, "the models span {:g}, where distances overflow or vanish; rescale them",
         both.diagonal());
  }
}

}  // namespace

Deviation measure_deviation(const Mesh& from, const Mesh& to, const Sampling& sampling) {
  const Target target(to);
  const Probes probes = place_probes(from, sampling);
  const std::vector<Nearest> matches = target.match(probes);
  Deviation deviation{summarize(matches), mean_normal_angle(from, probes, to, matches),
                      color_rms(from, probes, to, matches)};
  deviation.distances.max = target.farthest(vertex_probes(from), deviation.distances.max);
  return deviation;
}

void require_measurable(const Mesh& mesh) {
  if (mesh.is_cloud() ? !mesh.positions.empty() : surface_area(mesh) > 0) return;
  fail(Fault::unsuitable,
       "has no area to measure; compare it as a cloud, through aqp-convert --to xyz");
}

Comparison compare_meshes(const Mesh& reference, double diagonal, const Mesh& test,
                          const Sampling& sampling) {
  check_scale(reference, diagonal, test);
  const Deviation forward = measure_deviation(reference, test, sampling);
  const Deviation backward = measure_deviation(test, reference, sampling);
  return {forward, backward,
          worse_of(counts_from(reference, test) ? forward : backward,
                   counts_from(test, reference) ? backward : forward)};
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
