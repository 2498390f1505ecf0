// Edge collapses shrink a handle or a tunnel to a ring of three edges, and there they stop. A scan
// may have hundreds, which would use up all triangles of a coarse level.
#pragma once

#include <span>

#include "mesh/mesh.h"

namespace aqp::bmt {

// Cuts the surface along such rings, if they are no longer than `longest` and have no locked
// vertex, and caps both sides. A closed manifold stays one. The new vertices take the places of
// unused ones, and the cutting ends when those run out.
void cut_necks(Mesh& mesh, std::span<const uint8_t> locked, double longest);

}  // namespace aqp::bmt
