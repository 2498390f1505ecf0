// A closed manifold whose half-edge collapses can be undone, last first (Hoppe, "Progressive
// Meshes"). Vertices, triangles and half-edges keep their numbers at every resolution.
#pragma once

#include <span>
#include <vector>

#include "mesh/topology.h"

namespace aqp::param {

class ProgressiveMesh {
 public:
  ProgressiveMesh(std::vector<dvec3> positions, std::vector<Triangle> triangles,
                  std::vector<uint32_t> twins);

  // Of all the vertices and triangles, present or not.
  std::span<const dvec3> positions() const { return positions_; }
  std::span<const Triangle> triangles() const { return triangles_; }

  // Of those that are present.
  uint32_t vertex_count() const { return vertex_count_; }
  std::vector<uint32_t> present_vertices() const;
  std::vector<uint32_t> present_triangles() const;

  bool is_present(uint32_t vertex) const { return leaving_[vertex] != none; }
  bool is_complete() const { return collapses_.empty(); }
  uint32_t valence(uint32_t vertex) const { return valences_[vertex]; }
  uint32_t tail(uint32_t half_edge) const { return aqp::tail(triangles_, half_edge); }
  uint32_t head(uint32_t half_edge) const { return aqp::head(triangles_, half_edge); }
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

  // Bisects an edge of a complete mesh, and of the `original` that it was made from. Afterwards
  // only the triangles and their twins are up to date.
  void bisect(Mesh& original, uint32_t half_edge);

 private:
  void set_fan(uint32_t half_edge, uint32_t vertex);

  std::vector<dvec3> positions_;
  std::vector<Triangle> triangles_;  // an absent one stays as it was when it went, twins and all
  std::vector<uint32_t> twins_;
  std::vector<uint32_t> leaving_;  // a half-edge from each vertex; `none` if it is absent
  std::vector<uint32_t> valences_;
  std::vector<uint32_t> collapses_;
  uint32_t vertex_count_ = 0;
};

}  // namespace aqp::param
