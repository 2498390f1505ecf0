// How triangles join. Half-edge 3t + k runs from corner k of triangle t to its next corner.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "mesh/mesh.h"

namespace aqp {

constexpr uint32_t face_of(uint32_t half_edge) {
  return half_edge / 3;
}
constexpr uint32_t next_in_face(uint32_t half_edge) {
  return half_edge % 3 == 2 ? half_edge - 2 : half_edge + 1;
}
constexpr uint32_t previous_in_face(uint32_t half_edge) {
  return half_edge % 3 == 0 ? half_edge + 2 : half_edge - 1;
}
inline uint32_t tail(std::span<const Triangle> triangles, uint32_t half_edge) {
  return triangles[half_edge / 3][half_edge % 3];
}
inline uint32_t head(std::span<const Triangle> triangles, uint32_t half_edge) {
  return tail(triangles, next_in_face(half_edge));
}
inline double edge_length(const Mesh& mesh, uint32_t half_edge) {
  return glm::distance(dvec3(mesh.positions[tail(mesh.triangles, half_edge)]),
                       dvec3(mesh.positions[head(mesh.triangles, half_edge)]));
}

// The same triangle, starting at its lowest vertex.
inline Triangle from_lowest_corner(Triangle t) {
  std::rotate(t.begin(), std::min_element(t.begin(), t.end()), t.end());
  return t;
}

constexpr bool is_degenerate(const Triangle& t) {
  return t[0] == t[1] || t[1] == t[2] || t[2] == t[0];
}

// For each half-edge, the one that runs the other way. It is `none` on a border, where the edge has
// more than two faces or two that disagree on their winding, and in degenerate triangles.
std::vector<uint32_t> find_twins(std::span<const Triangle> triangles, uint32_t vertex_count);

inline void join_twins(std::span<uint32_t> twins, uint32_t half_edge, uint32_t twin) {
  twins[half_edge] = twin;
  twins[twin] = half_edge;
}

// Visits the half-edges that leave the tail of `first`, counter-clockwise from it. The triangles
// around that vertex must close.
template <class Visit>
void for_each_spoke(std::span<const uint32_t> twins, uint32_t first, const Visit& visit) {
  uint32_t half_edge = first;
  do {
    visit(half_edge);
    half_edge = twins[previous_in_face(half_edge)];
  } while (half_edge != first);
}

// Triangles that are joined through twins, numbered in the order of their first triangles.
struct Components {
  std::vector<uint32_t> of_triangle;
  uint32_t count = 0;
};
Components find_components(std::span<const uint32_t> twins);

struct Census {
  uint32_t components = 0;
  uint32_t unused_vertices = 0;
  uint32_t degenerate_triangles = 0;  // that name one vertex twice
  uint32_t border_edges = 0;
  uint32_t non_manifold_edges = 0;  // with three faces or more
  uint32_t miswound_edges = 0;      // whose two faces run along them the same way
  uint32_t pinched_vertices = 0;    // where fans that share no edge meet
  uint32_t handles = 0;             // the sum of the genera; counted only for a closed manifold

  // Unused vertices do not matter.
  bool is_closed_manifold() const {
    return components != 0 && degenerate_triangles == 0 && border_edges == 0 &&
           non_manifold_edges == 0 && miswound_edges == 0 && pinched_vertices == 0;
  }
  // What keeps it from being one: "223 border edges, 1 pinched vertex".
  std::string defects() const;
};
Census take_census(std::span<const Triangle> triangles, uint32_t vertex_count);
inline Census take_census(const Mesh& mesh) {
  return take_census(mesh.triangles, mesh.vertex_count());
}

}  // namespace aqp
