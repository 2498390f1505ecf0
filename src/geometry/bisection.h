// Adds vertices to a closed manifold without changing its shape or its look.
#pragma once

#include <vector>

#include "mesh/mesh.h"

namespace aqp {

// Puts a new, last vertex at the middle of a half-edge, and keeps `twins` true. The triangles of
// the half-edge and of its twin keep the halves at their tails, and copies of them, which are added
// in that order, take the halves at their heads. Corners keep their places in each triangle.
void bisect_edge(Mesh& mesh, std::vector<uint32_t>& twins, uint32_t half_edge);

// Bisects edges until none is longer than `length`, or the mesh has `most_vertices`. An edge is cut
// only when it is the longest of both its triangles, so that their shapes do not decay (Rivara,
// "New Longest-Edge Algorithms for the Refinement and/or Improvement of Unstructured
// Triangulations").
void bisect_long_edges(Mesh& mesh, std::vector<uint32_t>& twins, double length,
                       size_t most_vertices);

// Cuts a triangle in three about a new, last vertex at its centre.
void split_at_centre(Mesh& mesh, uint32_t triangle);

}  // namespace aqp
