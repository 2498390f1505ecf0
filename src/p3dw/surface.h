// Any mesh as closed, oriented manifolds, which are all that a conquest can walk, and what it takes
// to have the mesh back.
#pragma once

#include "p3dw/half_edges.h"

namespace aqp::p3dw {

// Vertex v + 1 is vertex v of the mesh. Several fans of faces may meet at one, and pieces are
// joined by nothing else.
struct Surface {
  HalfEdges edges;
  std::vector<uint32_t> seeds;     // a half-edge of each component
  std::vector<uint32_t> valences;  // of all its fans together; zero if no face has the vertex
  std::vector<uint32_t> joints;    // the cap, and each vertex with several fans
};

// Triangles of the mesh, in its numbers.
struct Irregulars {
  std::vector<Triangle> set_aside;  // degenerate, or on the same vertices as an earlier one
  std::vector<Triangle> flipped;    // to agree with their neighbours; by name_of(), and sorted
};

// The same for every order of the corners.
Triangle name_of(Triangle triangle);

// Throws Fault::limit if there would be too many faces.
Surface cut_into_manifolds(std::span<const Triangle> triangles, uint32_t vertex_count,
                           Irregulars& irregulars);

}  // namespace aqp::p3dw
