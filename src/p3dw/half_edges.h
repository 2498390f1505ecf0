// The half-edge structure that the conquests edit: closed, oriented surfaces in one flat array.
#pragma once

#include <cstddef>
#include <vector>

#include "mesh/mesh.h"

namespace aqp::p3dw {

// Every hole is closed by a fan around this one vertex, which has no position. So a conquest meets
// no borders, and a vertex on one is removed as any other is.
inline constexpr uint32_t cap = 0;

inline bool is_of_hole(const Triangle& corners) {
  return corners[0] == cap || corners[1] == cap || corners[2] == cap;
}

// Of an edge, squared, in quarter octaves. It is no plain byte, since a compiler takes a store of
// one of those to change anything.
enum Length : uint8_t {};

// Half-edge 8f + k runs from corner k of face f to its next corner. Unlike the numbers of
// mesh/topology.h, that is where its tail lies among the words of the array, and all that there is
// to know of a face is in one cache line.
class HalfEdges {
 public:
  static constexpr uint32_t most_faces = (1 << 29) - 1;

  struct alignas(32) Face {
    Triangle corners;
    std::array<Length, 4> lengths;  // of its edges, for the compact profile; the last is spare
    std::array<uint32_t, 3> twins;
  };
  std::vector<Face> faces;

  static uint32_t face(uint32_t edge) { return edge >> 3; }
  static uint32_t corner(uint32_t edge) { return edge & 3; }
  static uint32_t first_of(uint32_t face) { return face << 3; }
  static uint32_t next(uint32_t edge) { return edge + to_next[corner(edge)]; }
  static uint32_t previous(uint32_t edge) { return edge + to_previous[corner(edge)]; }

  uint32_t face_count() const { return static_cast<uint32_t>(faces.size()); }
  uint32_t& tail(uint32_t edge) { return words()[edge]; }
  uint32_t tail(uint32_t edge) const { return words()[edge]; }
  uint32_t head(uint32_t edge) const { return tail(next(edge)); }
  // The corner that faces it.
  uint32_t tip(uint32_t edge) const { return tail(previous(edge)); }
  uint32_t& twin(uint32_t edge) { return words()[size_t{edge} + first_twin]; }
  uint32_t twin(uint32_t edge) const { return words()[size_t{edge} + first_twin]; }
  Length length(uint32_t edge) const { return faces[face(edge)].lengths[corner(edge)]; }
  void prefetch(uint32_t edge) const { __builtin_prefetch(words() + edge); }
  // The neighbouring half-edges that leave the same vertex.
  uint32_t turn_left(uint32_t edge) const { return twin(previous(edge)); }
  uint32_t turn_right(uint32_t edge) const { return next(twin(edge)); }

  // With no twins yet. Returns its first half-edge.
  uint32_t add_face(const Triangle& corners) {
    faces.push_back({corners, {}, {none, none, none}});
    return first_of(face_count() - 1);
  }
  void join(uint32_t edge, uint32_t other) {
    twin(edge) = other;
    twin(other) = edge;
  }

  // In order, and on to those of any faces that `visit` adds.
  template <class Visit>
  void for_each(uint32_t first_face, const Visit& visit) const {
    for (uint32_t f = first_face; f < faces.size(); ++f) {
      for (uint32_t k = 0; k < 3; ++k) visit(first_of(f) + k);
    }
  }

  // The half-edges that leave the tail of `first`.
  template <class Visit>
  void for_each_spoke(uint32_t first, const Visit& visit) const {
    uint32_t edge = first;
    do {
      visit(edge);
      edge = turn_left(edge);
    } while (edge != first);
  }

 private:
  static constexpr std::array<uint32_t, 3> to_next{1, 1, -2u}, to_previous{2, -1u, -1u};
  static constexpr size_t first_twin = offsetof(Face, twins) / sizeof(uint32_t);

  uint32_t* words() { return reinterpret_cast<uint32_t*>(faces.data()); }
  const uint32_t* words() const { return reinterpret_cast<const uint32_t*>(faces.data()); }
};

}  // namespace aqp::p3dw
