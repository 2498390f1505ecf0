#pragma once

#include "base/report.h"
#include "param/progressive_mesh.h"

namespace aqp::param {

// The widest cone that a domain should have. One of two whole turns cannot always be split.
inline constexpr uint32_t most_valence = 11;

// Collapses edges until `vertices` are left or none can go, keeping the triangles even and well
// shaped and the limbs in being at every resolution on the way.
void decimate(ProgressiveMesh& mesh, uint32_t vertices, Stage& stage);

}  // namespace aqp::param
