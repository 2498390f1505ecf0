// Builds a .catp: partition, clip, and then merge and simplify diamond by diamond from the bottom
// up (Cignoni et al., "Adaptive TetraPuzzles"). Only the hierarchy is held in memory as a whole.
#pragma once

#include "base/report.h"
#include "base/workshop.h"
#include "container/spilled.h"
#include "geometry/fragment.h"

namespace aqp::catp {

struct EncodeOptions {
  // A tetrahedron that holds more of the source's triangles than about this is split.
  uint32_t fragment = 2048;
};

// Throws Fault::unsuitable if the model has no triangles.
SpilledContainer encode(FragmentedMesh model, const EncodeOptions& options,
                        const Workshop& workshop, Report& report);
Container encode(Mesh mesh, const EncodeOptions& options, Report& report);

}  // namespace aqp::catp
