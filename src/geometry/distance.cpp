#include "geometry/distance.h"

#include <algorithm>

#include "base/parallel.h"
#include "geometry/sampling.h"

namespace aqp {

Probes place_probes(const Mesh& mesh, const Sampling& sampling) {
  if (mesh.is_cloud()) return {mesh.origin, mesh.positions, {}};
  Probes probes{mesh.origin, {}, sample_surface(mesh, sampling.count, sampling.seed)};
  probes.positions.resize(probes.places.size());
  parallel_for(probes.places.size(), [&](size_t i) {
    probes.positions[i] = interpolate(mesh, mesh.positions, probes.places[i]);
  });
  return probes;
}

Probes vertex_probes(const Mesh& mesh) {
  Probes probes{mesh.origin, {}, {}};
  std::vector<bool> seen(mesh.positions.size());
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t v = mesh.triangles[t][k];
      if (seen[v]) continue;
      seen[v] = true;
      probes.positions.push_back(mesh.positions[v]);
      probes.places.push_back({t, vec2(k == 1, k == 2)});
    }
  }
  return probes;
}

std::vector<SurfaceIndex::Nearest> match(const Probes& probes, const SurfaceIndex& index,
                                         const dvec3& origin) {
  const dvec3 shift = probes.origin - origin;
  std::vector<SurfaceIndex::Nearest> matches(probes.positions.size());
  parallel_blocks(matches.size(), 2048, [&](size_t begin, size_t end) {
    uint32_t hint = none;
    for (size_t i = begin; i < end; ++i) {
      matches[i] = index.nearest(vec3(dvec3(probes.positions[i]) + shift), hint);
      hint = matches[i].point.triangle;
    }
  });
  return matches;
}

Distances summarize(std::span<const SurfaceIndex::Nearest> matches) {
  if (matches.empty()) return {};
  std::vector<float> squares;
  squares.reserve(matches.size());
  double sum = 0, sum_of_squares = 0, sum_of_fourths = 0;
  for (const SurfaceIndex::Nearest& nearest : matches) {
    const double square = squares.emplace_back(nearest.squared_distance);
    sum += std::sqrt(square);
    sum_of_squares += square;
    sum_of_fourths += square * square;
  }
  const auto count = static_cast<double>(matches.size());
  const auto rank = squares.begin() + static_cast<ptrdiff_t>(0.95 * (count - 1));
  std::nth_element(squares.begin(), rank, squares.end());

  Distances distances;
  const double mean_square = sum_of_squares / count;
  distances.rms = std::sqrt(mean_square);
  distances.mean = sum / count;
  distances.p95 = std::sqrt(double{*rank});
  distances.max = std::sqrt(double{*std::max_element(rank, squares.end())});
  if (mean_square > 0) {
    const double variance = std::max(0.0, sum_of_fourths / count - mean_square * mean_square);
    distances.rms_noise = std::sqrt(variance / count) / (2 * distances.rms);
  }
  return distances;
}

}  // namespace aqp
