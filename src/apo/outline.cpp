#include "apo/outline.h"

#include <algorithm>
#include <utility>

#include "base/parallel.h"
#include "base/random.h"
#include "geometry/distance.h"
#include "geometry/quadric.h"

namespace aqp::apo {
namespace {

// A hollow is never on the outline, but it still hides things, and shifts with the view.
constexpr float least_weight = 0.015f;
// An outline against the model itself shows less than one against the background.
constexpr float inner_outline_weight = 0.08f;
// In units of the mean. Even a plane is on the outline, and then all at once.
constexpr float least_curvature = 0.1f;
// Lines of sight pass this many edges above a vertex, so that a bump too small to keep blocks none.
constexpr double clearance = 0.5;
constexpr int smoothing_rounds = 3;

constexpr int fitting_rounds = 3;
constexpr int relaxations = 6;
// Holds a vertex back, beside the pull of its ties, so that it does not slide along a plane.
constexpr float damping = 0.03f;
// Where a triangle is tied to the source. An outline is made of edges, which on a convex shape
// stand out from the faces, so the ties are on the edges: with those of the neighbours, at Gauss's
// points.
constexpr std::array<vec2, 3> tie_places{{{0.21f, 0}, {0.79f, 0.21f}, {0, 0.79f}}};

// From four lines of sight along the surface. One that meets nothing has the place on the outline.
float exposure(const SurfaceIndex& index, const vec3& place, const vec3& normal, float reach,
               Random random) {
  vec3 any;
  for (const int axis : {2, 1, 0}) any[axis] = random.uniform_float() - 0.5f;
  const vec3 u = normalize_or(glm::cross(normal, any), vec3(0)), v = glm::cross(normal, u);
  if (u == vec3(0)) return 1;
  const std::array lines{u, v, glm::normalize(u + v), glm::normalize(u - v)};
  const auto is_open = [&](const vec3& way) {
    return index.cast_facing(place + reach / 2 * way, way, reach / 2).point.triangle == none;
  };
  float sum = 0;
  for (const vec3& line : lines) {
    const int open_ends = is_open(line) + is_open(-line);
    sum += open_ends == 2 ? 1 : open_ends == 1 ? inner_outline_weight : 0;
  }
  return sum / lines.size();
}

// How fast the normal turns at each vertex, in units of the mean.
std::vector<float> curvatures(const Mesh& mesh, std::span<const vec3> normals) {
  std::vector<dvec2> sums(normals.size());  // of the angles and the lengths of its edges
  dvec2 all(0);
  for (const Triangle& triangle : mesh.triangles) {
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t a = triangle[k], b = triangle[(k + 1) % 3];
      const dvec2 edge(glm::distance(normals[a], normals[b]),
                       glm::distance(dvec3(mesh.positions[a]), dvec3(mesh.positions[b])));
      for (dvec2* sum : {&sums[a], &sums[b], &all}) *sum += edge;
    }
  }
  std::vector<float> rates(sums.size());
  for (size_t v = 0; v < rates.size(); ++v) {
    const double usual = all.x * sums[v].y;
    if (usual > 0) rates[v] = static_cast<float>(sums[v].x * all.y / usual);
  }
  return rates;
}

std::vector<float> smoothed(const Mesh& mesh, const std::vector<float>& values) {
  std::vector<vec2> sums(values.size());
  for (const auto& [a, b, c] : mesh.triangles) {
    for (const uint32_t v : {a, b, c}) sums[v] += vec2(values[a] + values[b] + values[c], 3);
  }
  std::vector<float> means(values.size());
  for (size_t v = 0; v < means.size(); ++v) means[v] = sums[v].x / std::max(sums[v].y, 1.0f);
  return means;
}

// What the ties of one triangle ask of the heights h by which its corners rise: mass h = pull.
struct Demand {
  vec3 normal{0};
  std::array<vec3, 3> mass{};
  vec3 pull{0};
};

Demand demand_of(const Mesh& coarse, uint32_t triangle, const SurfaceIndex& source, float reach,
                 double mean_area) {
  const dvec3 area = area_vector(coarse.positions, coarse.triangles[triangle]);
  Demand demand{normalize_or(area, vec3(0))};
  if (demand.normal == vec3(0)) return demand;
  const auto weight = static_cast<float>(glm::length(area) / mean_area);
  for (const vec2& tie : tie_places) {
    const vec3 place = interpolate(coarse, coarse.positions, {triangle, tie});
    const SurfaceIndex::Nearest hit = source.cast_facing(place, demand.normal, reach);
    if (hit.point.triangle == none) continue;
    const vec3 shares(1 - tie.x - tie.y, tie);
    for (int k = 0; k < 3; ++k) demand.mass[k] += weight * shares[k] * shares;
    demand.pull += weight * glm::dot(hit.position - place, demand.normal) * shares;
  }
  return demand;
}

// By damped Jacobi steps, with a 3 x 3 block for each vertex.
std::vector<vec3> best_moves(const Mesh& coarse, std::span<const Demand> demands) {
  std::vector<Quadric> stiffness(coarse.positions.size());
  for (size_t t = 0; t < demands.size(); ++t) {
    for (int k = 0; k < 3; ++k) {
      const vec3& row = demands[t].mass[k];
      stiffness[coarse.triangles[t][k]] +=
          Quadric::plane(demands[t].normal * std::sqrt(std::max(row.x + row.y + row.z, 0.0f)));
    }
  }
  std::vector<float> holds;
  for (Quadric& quadric : stiffness) {
    const vec3& d = quadric.diagonal;
    holds.push_back(damping * (d.x + d.y + d.z + 1));
    quadric = quadric.inverse(holds.back());
  }

  std::vector<vec3> moves(stiffness.size()), forces(stiffness.size());
  for (int round = 0; round < relaxations; ++round) {
    for (size_t v = 0; v < moves.size(); ++v) forces[v] = -holds[v] * moves[v];
    for (size_t t = 0; t < demands.size(); ++t) {
      const auto [a, b, c] = coarse.triangles[t];
      const vec3& n = demands[t].normal;
      const vec3 heights(glm::dot(moves[a], n), glm::dot(moves[b], n), glm::dot(moves[c], n));
      for (int k = 0; k < 3; ++k) {
        forces[coarse.triangles[t][k]] +=
            n * (demands[t].pull[k] - glm::dot(demands[t].mass[k], heights));
      }
    }
    for (size_t v = 0; v < moves.size(); ++v) moves[v] += stiffness[v].times(forces[v]);
  }
  return moves;
}

// The corners of a triangle that would tip too far stay where they were.
void apply_moves(Mesh& coarse, std::span<const vec3> moves, std::span<const Demand> demands) {
  constexpr double least_cosine = 0.5;
  const std::vector<vec3> before = coarse.positions;
  std::vector<vec3>& positions = coarse.positions;
  for (size_t v = 0; v < moves.size(); ++v) positions[v] += moves[v];
  for (bool is_settled = false; !std::exchange(is_settled, true);) {
    for (size_t t = 0; t < demands.size(); ++t) {
      const dvec3 area = area_vector(positions, coarse.triangles[t]);
      if (glm::dot(area, dvec3(demands[t].normal)) >= least_cosine * glm::length(area)) continue;
      for (const uint32_t v : coarse.triangles[t]) {
        is_settled &= std::exchange(positions[v], before[v]) == before[v];
      }
    }
  }
}

}  // namespace

std::vector<float> outline_weights(const Mesh& mesh) {
  const SurfaceIndex index(mesh);
  const std::vector<vec3> normals = vertex_normals(mesh);
  const auto reach = static_cast<float>(local_bounds(mesh).diagonal());
  // Scans are sometimes wound inside out.
  const double outward = signed_volume(mesh) < 0 ? -1 : 1;
  const auto lift = static_cast<float>(outward * clearance *
                                       std::sqrt(2 * surface_area(mesh) / mesh.triangle_count()));
  std::vector<float> weights(normals.size());
  parallel_for(weights.size(), [&](size_t v) {
    weights[v] =
        exposure(index, mesh.positions[v] + lift * normals[v], normals[v], reach, Random(v));
  });
  for (int round = 0; round < smoothing_rounds; ++round) weights = smoothed(mesh, weights);

  // The more a place is curved, the more views graze it.
  const std::vector<float> rates = smoothed(mesh, curvatures(mesh, normals));
  for (size_t v = 0; v < weights.size(); ++v) {
    weights[v] = least_weight + weights[v] * (least_curvature + rates[v]);
  }
  return weights;
}

void fit_to_source(Mesh& coarse, const SurfaceIndex& source) {
  const float reach = widest_gap(coarse, source);
  const double mean_area = surface_area(coarse) / coarse.triangle_count();
  // The demands hold only nearby: within a fraction of an edge.
  const auto longest = static_cast<float>(std::sqrt(mean_area) / 4);
  std::vector<Demand> demands(coarse.triangles.size());
  for (int round = 0; round < fitting_rounds; ++round) {
    parallel_for(coarse.triangle_count(),
                 [&](uint32_t t) { demands[t] = demand_of(coarse, t, source, reach, mean_area); });
    std::vector<vec3> moves = best_moves(coarse, demands);
    for (vec3& move : moves) move *= longest / std::max(glm::length(move), longest);
    apply_moves(coarse, moves, demands);
  }
}

float widest_gap(const Mesh& coarse, const SurfaceIndex& source) {
  constexpr size_t probes = 2000;
  constexpr double margin = 4;
  const Distances gaps = summarize(match(place_probes(coarse, {probes}), source, coarse.origin));
  return static_cast<float>(margin * gaps.p95);
}

}  // namespace aqp::apo
