// Winding triangles alike.
#pragma once

#include <span>

#include "mesh/mesh.h"

namespace aqp {

enum class Winding : uint8_t { undecided, kept, flipped };

// Decides the component of `first`, which is undecided, as most of its triangles are wound. `mates`
// are like twins, but may run the same way. Those that cannot be made to agree, as somewhere across
// a Möbius strip, are parted.
void orient_component(std::span<const Triangle> triangles, uint32_t first,
                      std::span<uint32_t> mates, std::span<Winding> windings);

}  // namespace aqp
