#pragma once

#include <algorithm>
#include <numeric>

#include "mesh/topology.h"

namespace aqp {

// Calls visit(half_edges) once for each edge, with all the half-edges that lie on it.
// Edges are bucketed by their lower end and then sorted, so a huge fan costs n log n.
template <class Visit>
void for_each_edge(std::span<const Triangle> triangles, uint32_t vertex_count, const Visit& visit) {
  const auto for_each_half_edge = [&](const auto& use) {
    for (uint32_t t = 0; t < triangles.size(); ++t) {
      if (is_degenerate(triangles[t])) continue;
      for (uint32_t k = 0; k < 3; ++k) {
        const auto [low, high] = std::minmax(triangles[t][k], triangles[t][(k + 1) % 3]);
        use(3 * t + k, low, high);
      }
    }
  };
  std::vector<uint32_t> ends(size_t{vertex_count} + 1, 0);
  for_each_half_edge([&](uint32_t, uint32_t low, uint32_t) { ++ends[low + 1]; });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<uint64_t> keys(ends.back());
  for_each_half_edge([&](uint32_t half_edge, uint32_t low, uint32_t high) {
    keys[ends[low]++] = uint64_t{high} << 32 | half_edge;
  });

  std::vector<uint32_t> on_edge;
  uint32_t at = 0;
  for (uint32_t v = 0; v < vertex_count; ++v) {
    std::sort(keys.begin() + at, keys.begin() + ends[v]);
    while (at < ends[v]) {
      on_edge.clear();
      for (const uint64_t high = keys[at] >> 32; at < ends[v] && keys[at] >> 32 == high; ++at) {
        on_edge.push_back(static_cast<uint32_t>(keys[at]));
      }
      visit(std::span<const uint32_t>(on_edge));
    }
  }
}

inline bool are_twins(std::span<const Triangle> triangles, std::span<const uint32_t> on_edge) {
  return on_edge.size() == 2 && tail(triangles, on_edge[0]) != tail(triangles, on_edge[1]);
}

}  // namespace aqp
