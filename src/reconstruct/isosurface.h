#pragma once

#include "reconstruct/octree.h"

namespace aqp::reconstruct {

struct Isosurface {
  Mesh mesh;
  std::vector<float> cell_sizes;  // for each vertex, the side of the cell that it came from
};

// Where the field is zero: a closed manifold that faces the negative side, with triangles as large
// as the octree's leaves. It is empty if the field is nowhere positive.
Isosurface extract_isosurface(const Octree& octree, const Field& field, const MortonCube& cube);

}  // namespace aqp::reconstruct
