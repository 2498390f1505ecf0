#pragma once

#include "reconstruct/isosurface.h"

namespace aqp::reconstruct {

// Where the surface passes close to a node of the grid, it has a cluster of vertices and slivers
// between them. This merges each cluster and flips the caps that are left, as far as that changes
// no topology and folds nothing. Vertices that fall out of use are not removed.
Mesh remove_slivers(Isosurface surface);

}  // namespace aqp::reconstruct
