#include "mesh/topology.h"

#include <algorithm>
#include <numeric>

#include "base/disjoint_sets.h"
#include "base/report.h"

namespace aqp {
namespace {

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

bool are_twins(std::span<const Triangle> triangles, std::span<const uint32_t> on_edge) {
  return on_edge.size() == 2 && tail(triangles, on_edge[0]) != tail(triangles, on_edge[1]);
}

}  // namespace

std::vector<uint32_t> find_twins(std::span<const Triangle> triangles, uint32_t vertex_count) {
  std::vector<uint32_t> twins(3 * triangles.size(), none);
  for_each_edge(triangles, vertex_count, [&](std::span<const uint32_t> on_edge) {
    if (!are_twins(triangles, on_edge)) return;
    twins[on_edge[0]] = on_edge[1];
    twins[on_edge[1]] = on_edge[0];
  });
  return twins;
}

Components find_components(std::span<const uint32_t> twins) {
  Components components{std::vector<uint32_t>(twins.size() / 3)};
  DisjointSets sets(components.of_triangle.size());
  for (uint32_t h = 0; h < twins.size(); ++h) {
    if (twins[h] < h) sets.unite(face_of(h), face_of(twins[h]));
  }
  for (uint32_t t = 0; t < components.of_triangle.size(); ++t) {
    const uint32_t first = sets.find(t);
    components.of_triangle[t] = first == t ? components.count++ : components.of_triangle[first];
  }
  return components;
}

Census take_census(std::span<const Triangle> triangles, uint32_t vertex_count) {
  Census census;
  DisjointSets pieces(triangles.size());
  DisjointSets fans(3 * triangles.size());  // of corners, each named by the half-edge leaving it
  int64_t edges = 0;
  for_each_edge(triangles, vertex_count, [&](std::span<const uint32_t> on_edge) {
    ++edges;
    census.border_edges += on_edge.size() == 1;
    census.miswound_edges += on_edge.size() == 2 && !are_twins(triangles, on_edge);
    census.non_manifold_edges += on_edge.size() > 2;
    const uint32_t first = on_edge[0];
    for (const uint32_t other : on_edge.subspan(1)) {
      const bool parallel = tail(triangles, first) == tail(triangles, other);
      pieces.unite(face_of(first), face_of(other));
      fans.unite(first, parallel ? other : next_in_face(other));
      fans.unite(next_in_face(first), parallel ? next_in_face(other) : other);
    }
  });

  std::vector<uint32_t> fans_at(vertex_count, 0);
  for (uint32_t t = 0; t < triangles.size(); ++t) {
    if (is_degenerate(triangles[t])) {
      ++census.degenerate_triangles;
      continue;
    }
    census.components += pieces.find(t) == t;
    for (uint32_t k = 0; k < 3; ++k) fans_at[triangles[t][k]] += fans.find(3 * t + k) == 3 * t + k;
  }
  for (const uint32_t count : fans_at) {
    census.unused_vertices += count == 0;
    census.pinched_vertices += count > 1;
  }

  if (census.is_closed_manifold()) {
    const int64_t euler = int64_t{vertex_count - census.unused_vertices} - edges +
                          static_cast<int64_t>(triangles.size());
    census.handles = static_cast<uint32_t>(census.components - euler / 2);
  }
  return census;
}

std::string Census::defects() const {
  std::string list;
  const auto add = [&](uint32_t count, std::string_view one, std::string_view many = {}) {
    if (count != 0) list += (list.empty() ? "" : ", ") + counted(count, one, many);
  };
  add(border_edges, "border edge");
  add(non_manifold_edges, "non-manifold edge");
  add(miswound_edges, "edge between opposite windings", "edges between opposite windings");
  add(pinched_vertices, "pinched vertex", "pinched vertices");
  add(degenerate_triangles, "degenerate triangle");
  return list.empty() && components == 0 ? "no triangles" : list;
}

}  // namespace aqp
