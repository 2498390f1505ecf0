// Keeping a mesh's own triangles.
#pragma once

#include "reconstruct/reconstruct.h"

namespace aqp::reconstruct {

// Makes the mesh a closed manifold, wound outward, if small changes can. If not, it returns false
// and leaves the same surface, more consistently wound.
bool mend_in_place(Mesh& mesh, const Options& options, Report& report);

}  // namespace aqp::reconstruct
