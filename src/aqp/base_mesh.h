// The abstract domain, with rough positions for its vertices: the first thing in an .aqp.
#pragma once

#include <vector>

#include "entropy/range_coder.h"
#include "mesh/mesh.h"

namespace aqp {

struct BaseMesh {
  std::vector<Triangle> faces;
  uint32_t resolution = 1;       // grid steps along the longest side of the source's box
  std::vector<ivec3> positions;  // in grid steps from the box's low corner
};

inline constexpr uint32_t finest_base_resolution = 1 << 16;

// Renumbers a domain into the order that its coding grows it in, and moves its points to match.
// The domain must be a closed manifold.
void put_in_coding_order(Parameterization& parameterization);

// The faces must be in coding order.
void write_base_mesh(const BaseMesh& base, ByteWriter& out);
// The faces may still be no manifold: make_patch_layout checks them.
BaseMesh read_base_mesh(ByteReader& in);

}  // namespace aqp
