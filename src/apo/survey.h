// Samples the source over the coarse mesh, one ray to a cell, as finely as it takes to know where
// the tree must be deep. The samples are then averaged upward.
#pragma once

#include <optional>

#include "apo/moments.h"
#include "apo/projector.h"
#include "apo/root.h"
#include "base/report.h"

namespace aqp::apo {

// The most that a leaf may differ from what it covers, as root mean squares.
struct Bounds {
  float normal = 0;  // the distance between unit vectors: about radians
  float color = 0;   // in each channel, of 255

  bool allow(const Moments& moments) const {
    return moments.normal_spread() <= moments.area * normal * normal &&
           moments.color_spread <= 3 * moments.area * color * color;
  }
};

struct SurveyCell {
  Moments moments;
  // It holds both sides of a wall, or a cell below does. Its moments are then of one side only, and
  // the cells take the sides in turn, like the squares of a chessboard.
  bool is_two_sided = false;
};

struct SurveyLevel {
  std::vector<uint64_t> codes;  // of the cells, in Z-order
  std::vector<SurveyCell> cells;
  // Where each cell's children start in the next level, and then where they all end.
  std::vector<uint32_t> families;

  std::pair<uint32_t, uint32_t> children(size_t cell) const {
    return families.empty() ? std::pair(0u, 0u) : std::pair(families[cell], families[cell + 1]);
  }
};

struct Survey {
  std::vector<SurveyLevel> levels;
  // Of the coarse mesh's own normals: their mean squared error, and whether any is plainly wrong.
  double coarse_error = 0;
  bool coarse_falls_short = false;
};

// `depth` is the deepest level that the tree may have; by default it follows the source's detail.
Survey survey(const Root& root, const Projector& projector, const Bounds& bounds,
              std::optional<int> depth, Report& report);

}  // namespace aqp::apo
