// Fragments as the builder holds them: quantised, but with what it takes to undo that, so that
// rounding does not add up from level to level.
#pragma once

#include "catp/node.h"

namespace aqp::catp {

// Its point is a place, and in no diamond's frame.
struct DraftVertex : Vertex {
  vec3 remainder{0};  // from there to where it should be
  uint64_t id = 0;    // the same in every fragment that has it
};

struct Draft {
  std::vector<DraftVertex> vertices;
  std::vector<Triangle> triangles;
};

Bytes pack(const Draft& draft);
// Of several packed ones, with no vertices welded.
Draft unpack(std::span<const Bytes> drafts);

struct Welded {
  Draft draft;               // the triangles of one after those of the other
  uint64_t stored_vertices;  // the different ids in each, added up
};
// Vertices with one id become the first of them.
Welded weld(std::span<const Draft> drafts);

// Gives the vertex, whose normal must be set, a point of the tetrahedron's lattice near `weights`,
// and its remainder. The weights may have any sum. Just those that are zero stay zero, and only the
// other corners have a say, so every tetrahedron around a face or an edge comes to the same point.
// The copy is `none` for a vertex in a face, until number_copies.
//
// The point is chosen to be near the plane that the normal gives. A crease has none, but may say
// with a 1 in `level_axes` that the surface is level there, as that of a made thing often is.
void quantize(const Tetrahedron& tetrahedron, const glm::dvec4& weights, DraftVertex& vertex,
              const vec3& level_axes = vec3(0));

// `vertices` must have all those of each face that it has one of. An id may occur more than once.
void number_copies(std::span<DraftVertex> vertices);

Normal quantize_normal(const vec3& direction);
Rgb quantize_color(const vec3& color, int bits);

// A sum over the triangles around a vertex.
struct FanSum {
  vec3 area_vector{0};
  float area = 0;

  static FanSum of(const dvec3& vector) {
    return {vector, static_cast<float>(glm::length(vector))};
  }
  void operator+=(const FanSum& other) {
    area_vector += other.area_vector;
    area += other.area;
  }
  // Whether the triangles disagree too much to share a normal: two halves at 74 degrees.
  bool is_creased() const { return !(glm::length(area_vector) > 0.8f * area); }
};

}  // namespace aqp::catp
