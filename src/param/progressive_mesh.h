// A closed manifold whose half-edge collapses can be undone, last first (Hoppe, "Progressive
// Meshes"). Collapses and splits leave the numbers of vertices, triangles and half-edges alone.
#pragma once

#include <span>
#include <vector>

#include "mesh/topology.h"

namespace aqp::param {

class ProgressiveMesh {
 public:
  // A copy of the shape of `original`, measured in `unit`s, and renumbered so that neighbours are
  // near each other in memory.
  ProgressiveMesh(const Mesh& original, std::vector<uint32_t> twins, double unit);

  // Of all the vertices and triangles, present or not.
  std::span<const vec3> positions() const { return shape_.positions; }
  std::span<const Triangle> triangles() const { return shape_.triangles; }
  uint32_t original_vertex(uint32_t vertex) const;
  uint32_t original_half_edge(uint32_t half_edge) const;

  // Of those that are present.
  uint32_t vertex_count() const { return vertex_count_; }
  std::vector<uint32_t> present_vertices() const;
  std::vector<uint32_t> present_triangles() const { return triangles_from(present_vertices()); }

  bool is_present(uint32_t vertex) const { return leaving_[vertex] != none; }
  bool is_complete() const { return collapses_.empty(); }
  uint32_t valence(uint32_t vertex) const { return valences_[vertex]; }
  uint32_t tail(uint32_t half_edge) const { return aqp::tail(triangles(), half_edge); }
  uint32_t head(uint32_t half_edge) const { return aqp::head(triangles(), half_edge); }
  uint32_t apex(uint32_t half_edge) const { return tail(previous_in_face(half_edge)); }
  uint32_t twin(uint32_t half_edge) const { return twins_[half_edge]; }
  // The next half-edge with the same tail, counter-clockwise.
  uint32_t next_spoke(uint32_t half_edge) const { return twins_[previous_in_face(half_edge)]; }

  template <class Visit>
  void for_each_spoke(uint32_t vertex, const Visit& visit) const {
    aqp::for_each_spoke(twins_, leaving_[vertex], visit);
  }

  // Whether the mesh would remain a simplicial manifold of the same topology.
  bool can_collapse(uint32_t half_edge) const;
  // Merges the tail into the head.
  void collapse(uint32_t half_edge);
  // Undoes the last collapse, and returns its half-edge.
  uint32_t split();

  // Renumbers all in the order in which they appear, so that each resolution is compact in memory.
  void sort_coarse_to_fine();

  // As bisect_edge, on a complete mesh. What it adds has the number that it would have in the
  // original. Afterwards, the spokes and valences are out of date.
  void bisect(uint32_t half_edge);

 private:
  // The present triangles whose first corners are these.
  std::vector<uint32_t> triangles_from(std::span<const uint32_t> vertices) const;
  void set_fan(uint32_t half_edge, uint32_t vertex);
  // Each list has the old numbers in their new order.
  void renumber(std::span<const uint32_t> vertices, std::span<const uint32_t> triangles);

  Mesh shape_;  // an absent triangle stays as it was when it went, twins and all
  std::vector<uint32_t> twins_;
  std::vector<uint32_t> leaving_;  // a half-edge from each vertex; `none` if it is absent
  std::vector<uint32_t> valences_;
  std::vector<uint32_t> collapses_;
  uint32_t vertex_count_ = 0;
  std::vector<uint32_t> original_vertices_;
  std::vector<uint32_t> original_triangles_;
};

}  // namespace aqp::param
