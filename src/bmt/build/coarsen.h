// Simplification that gets there, whatever the topology.
#pragma once

#include <cmath>
#include <numbers>
#include <span>

#include "mesh/mesh.h"

namespace aqp::bmt {

// The edge of so many equilateral triangles that have this area together.
inline double even_edge(double area, uint32_t triangles) {
  return std::sqrt(4 / std::numbers::sqrt3 * area / triangles);
}

// Takes the mesh to about `goal` triangles within `box`, as far as its locked vertices allow, and
// never to none. What was closed stays closed, and a manifold stays one unless collapses fail.
// Vertices that went are left unused. Returns an estimate of the RMS distance from the input.
double coarsen(Mesh& mesh, uint32_t goal, std::span<const uint8_t> locked, const Box& box);

}  // namespace aqp::bmt
