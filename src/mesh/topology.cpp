#include "mesh/topology.h"

#include "base/disjoint_sets.h"
#include "base/report.h"
#include "mesh/edges.h"

namespace aqp {

std::vector<uint32_t> find_twins(std::span<const Triangle> triangles, uint32_t vertex_count) {
  std::vector<uint32_t> twins(3 * triangles.size(), none);
  for_each_edge(triangles, vertex_count, [&](std::span<const uint32_t> on_edge) {
    if (are_twins(triangles, on_edge)) join_twins(twins, on_edge[0], on_edge[1]);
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
