// Edge collapses in the order of their quadric error (Garland and Heckbert, "Surface Simplification
// Using Quadric Error Metrics").
#pragma once

#include <functional>
#include <span>

#include "mesh/mesh.h"

namespace aqp {

struct SimplifyOptions {
  uint32_t triangles = 0;  // it stops at so many, or when no collapse is allowed

  // For each vertex, or empty. A locked vertex stays as it is, and so do the edges between two; no
  // new edge joins two. So the mesh still fits whatever is outside it.
  std::span<const uint8_t> locked{};
  // For each vertex, or empty: a bit for each plane that it lies in and must stay in. It collapses
  // only into a vertex that has all its bits, and moves only along an edge that has the same bits
  // at both ends. As with locks, that keeps every triangle on its side of each plane.
  std::span<const uint32_t> walls{};
  // If given, it has the last word on where a vertex that moves may go: to a grid, or into a cell.
  std::function<vec3(uint32_t vertex, const vec3& wanted)> place{};
  // For each vertex, or empty: what the squared error around it counts for, in place of 1.
  std::span<const float> weights{};
};

// Takes any triangle soup. A closed manifold stays one, of the same genus, though a component that
// has shrunk to nothing vanishes. Borders, colour edges, UV seams and the outlines of materials
// keep their course, and attributes follow their vertices. Vertices keep their numbers, so those
// that went are left unused. It runs on one thread.
//
// Returns an estimate of the RMS distance between the result and the input.
double simplify(Mesh& mesh, const SimplifyOptions& options);

// For a whole model of any size, on all threads. Seams are stitched first, or they would open,
// and unused vertices are removed.
Mesh simplified(Mesh mesh, uint32_t triangles);

}  // namespace aqp
