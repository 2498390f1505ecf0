// Where a triangle lies in an image.
#pragma once

#include <algorithm>
#include <array>
#include <climits>
#include <cmath>

#include "base/vectors.h"

namespace aqp::bmt {

// In texels from the top left, so that a texel's centre is at a half.
using Footprint = std::array<dvec2, 3>;

inline Footprint footprint_of(const std::array<vec2, 3>& uvs, const ivec2& image_size) {
  const auto at = [&](const dvec2& uv) { return dvec2(uv.x, 1 - uv.y) * dvec2(image_size); };
  return {at(uvs[0]), at(uvs[1]), at(uvs[2])};
}

// Of the footprint when it has been moved by `shift`.
inline std::array<vec2, 3> uvs_of(const Footprint& corners, const dvec2& shift,
                                  const ivec2& image_size) {
  const auto uv = [&](const dvec2& at) {
    const dvec2 share = (at + shift) / dvec2(image_size);
    return vec2(share.x, 1 - share.y);
  };
  return {uv(corners[0]), uv(corners[1]), uv(corners[2])};
}

// Positive if its corners turn from x towards y.
inline double signed_area(const Footprint& corners) {
  const dvec2 a = corners[1] - corners[0], b = corners[2] - corners[0];
  return (a.x * b.y - a.y * b.x) / 2;
}

inline dvec2 low_corner(const Footprint& corners) {
  return glm::min(corners[0], glm::min(corners[1], corners[2]));
}
inline dvec2 high_corner(const Footprint& corners) {
  return glm::max(corners[0], glm::max(corners[1], corners[2]));
}

// Cells of one row, from `first` to before `end`.
struct CellRun {
  int row = 0;
  int first = 0;
  int end = 0;

  auto operator<=>(const CellRun&) const = default;
};

// The square cells that hold a texel whose centre is within `margin` of a footprint, along both
// axes.
struct Coverage {
  int cell_side = 1;
  double margin = 0;
  int first_row = INT_MIN;
  int end_row = INT_MAX;

  int cell_at(double coordinate) const {
    return static_cast<int>(std::floor(coordinate / cell_side));
  }
  int first_cell(double low) const { return cell_at(std::ceil(low - margin - 0.5)); }
  int end_cell(double high) const { return cell_at(high + margin - 0.5) + 1; }

  // Calls visit(run) for each row that has any.
  template <class Visit>
  void for_each_run(const Footprint& corners, const Visit& visit) const {
    const int end = std::min(end_row, end_cell(high_corner(corners).y));
    for (int row = std::max(first_row, first_cell(low_corner(corners).y)); row < end; ++row) {
      const double top = row * cell_side + 0.5 - margin, bottom = top + cell_side - 1 + 2 * margin;
      double low = INT_MAX, high = INT_MIN;
      const auto include = [&](double x) {
        low = std::min(low, x);
        high = std::max(high, x);
      };
      for (size_t k = 0; k < 3; ++k) {
        const dvec2 &a = corners[k], &b = corners[(k + 1) % 3];
        if (a.y >= top && a.y <= bottom) include(a.x);
        for (const double y : {top, bottom}) {
          if ((a.y < y) != (b.y < y)) include(a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y));
        }
      }
      if (low <= high && first_cell(low) < end_cell(high)) {
        visit(CellRun{row, first_cell(low), end_cell(high)});
      }
    }
  }
};

}  // namespace aqp::bmt
