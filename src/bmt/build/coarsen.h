// Simplification that gets there, whatever the topology.
#pragma once

#include <span>

#include "mesh/mesh.h"

namespace aqp::bmt {

// Takes the mesh to about `goal` triangles within `box`, as far as its locked vertices allow, and
// never to none. What was closed stays closed, and a manifold stays one unless collapses fail.
// Vertices that went are left unused. Returns an estimate of the RMS distance from the input.
double coarsen(Mesh& mesh, uint32_t goal, std::span<const uint8_t> locked, const Box& box);

}  // namespace aqp::bmt
