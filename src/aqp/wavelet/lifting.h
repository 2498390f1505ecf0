// A wavelet on the triangular lattice of all patches at once, in two lifting steps (Schröder and
// Sweldens, "Spherical Wavelets"). Each level adds a sample on every edge of the level before.
//
// Predict: the ten-point butterfly, which is exact for cubics. It is written as Loop's edge rule
// on sharpened vertices, which needs only one ring and so extends to any valence.
// Update: each end of the edge takes a share of the detail, so that coarse levels are averages.
//
// The arithmetic is in integers, so the copies of a shared sample stay equal.
#pragma once

#include <span>
#include <vector>

#include "aqp/patch_grid.h"
#include "aqp/wavelet/fixed.h"

namespace aqp {

// A sample is odd if either coordinate is: it is new at its level. This is the coarse edge that it
// splits, which runs along lattice_ring[direction].
struct Edge {
  explicit Edge(ivec2 odd)
      : direction((odd.y & 1) * (1 + (odd.x & 1))), from((odd - lattice_ring[direction]) / 2) {}

  ivec2 to() const { return from + lattice_ring[direction]; }
  ivec2 left() const { return from + lattice_ring[direction + 1]; }
  ivec2 right() const { return from + lattice_ring[(direction + 5) % 6]; }

  size_t direction;
  ivec2 from;
};

// The samples of a patch, but for those on the sides that lower patches own; both ends included.
struct OwnedSamples {
  OwnedSamples(const PatchLayout& layout, uint32_t patch, int cells) {
    const auto is_lent = [&](size_t side) { return layout.patches[patch].neighbors[side] < patch; };
    first = {is_lent(3), is_lent(0)};
    last = cells - ivec2(is_lent(1), is_lent(2));
  }

  // Calls visit(sample) for the odd ones, row by row.
  template <class Visit>
  void for_each_odd(const Visit& visit) const {
    for (int v = first.y; v <= last.y; ++v) {
      const int step = 2 - (v & 1);
      for (int u = first.x | (step - 1); u <= last.x; u += step) visit(ivec2(u, v));
    }
  }

  ivec2 first;
  ivec2 last;
};

// How far an odd sample is from its prediction.
struct WaveletDetail {
  Fixed value;
  uint32_t patch;
  ivec2 sample;
};

// The next finer level. Details that are not listed are zero, and those of one sample add up.
PatchGrid<Fixed> synthesize(PatchGrid<Fixed> coarse, std::span<const WaveletDetail> details);

// The inverse, all the way down: element 0 is the coarsest level, and the odd samples of element l
// are the details that lead to level l.
using Decomposition = std::vector<PatchGrid<Fixed>>;
Decomposition analyze(PatchGrid<Fixed> finest);

}  // namespace aqp
