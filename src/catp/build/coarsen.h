// One step from the bottom up: the fragments in a diamond's cells are merged and simplified into
// fragments for its tetrahedra. Vertices in its outer faces are locked, so that it fits its
// neighbours whether it is split or not, and those in its inner faces stay in them, so that nothing
// need be clipped again.
#pragma once

#include <map>

#include "catp/build/draft.h"

namespace aqp::catp {

// Lengths are in the units of the diamond's frame.
struct Coarsening {
  std::map<Path, Draft> fragments;
  double deviation = 0;  // RMS, from the finer ones, before quantisation
  double edge = 0;       // a typical one
};

// `fine` has the triangles of the diamond's cells in order, and no two vertices with one id.
Coarsening coarsen(Draft fine, const Diamond& diamond, int color_bits);

// Of the lattice of a diamond's tetrahedra, as the side of a cube for each point.
double coarse_step(const Diamond& diamond);

}  // namespace aqp::catp
