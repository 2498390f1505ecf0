#pragma once

#include "mesh/mesh.h"

namespace aqp::reconstruct {

// Cuts and caps the handles and tunnels of a closed manifold that a loop of a few edges goes
// around. They are thinner than the grid can resolve, so they are its accidents, and each would
// cost a parameterisation several patches. No component comes apart. The mesh must have no
// attributes. Vertices that fall out of use are not removed. Returns how many handles went.
uint32_t remove_tiny_handles(Mesh& mesh);

}  // namespace aqp::reconstruct
