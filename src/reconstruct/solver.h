// Kazhdan and Hoppe, "Screened Poisson Surface Reconstruction".
#pragma once

#include "reconstruct/octree.h"

namespace aqp::reconstruct {

// The indicator function: about 1/2 inside the solid, -1/2 outside, and 0 at the samples. It is
// held at -1/2 on the faces of the octree's cube, so its zero set is always closed.
Field solve_indicator(const Octree& octree, std::vector<std::vector<Splat>> splats, Stage& stage);

}  // namespace aqp::reconstruct
