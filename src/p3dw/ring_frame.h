// A ring in a frame of its own, in integers alone. The axis nearest to its normal is z, and heights
// are measured along that from the ring's plane: a shear, which needs no rounding of the vertex.
#pragma once

#include <glm/gtc/type_ptr.hpp>

#include "p3dw/refiner.h"

namespace aqp::p3dw {

// The vertices so far, in cells of the present level.
struct Points {
  std::vector<ivec3> cells;
  int shift = 0;
  int32_t last_cell = 0;  // along any axis

  // In steps of the grid, so that it stays true as the cells shrink.
  Length length(const Long3& offset) const {
    const int64_t squared = offset.x * offset.x + offset.y * offset.y + offset.z * offset.z;
    return static_cast<Length>(quarter_octaves(squared) + 8 * shift);
  }
};

using SpokeLengths = std::array<Length, most_valence>;

// Inversely as the squared length; `excess` is over the shortest spoke.
inline int spoke_weight(int excess) {
  static constexpr std::array<uint8_t, 24> weights{64, 54, 45, 38, 32, 27, 23, 19, 16, 13, 11, 10,
                                                   8,  7,  6,  5,  4,  3,  3,  2,  2,  2,  1,  1};
  return weights[std::min(static_cast<size_t>(excess), weights.size() - 1)];
}

// Predictions, slopes and heights have so many bits below the cell.
inline constexpr int fraction = 12;

template <int Valence>
struct RingFrame {
  std::array<size_t, 3> axes;
  Long3 origin;  // the ring's first vertex
  // From there. The ring is in x and y twice over, so that it can be turned.
  std::array<int64_t, 2 * size_t{Valence}> x, y;
  std::array<int64_t, Valence> z;
  int64_t area;  // twice that of the ring's shadow along z; signed, and never zero
  int64_t slope_x, slope_y;

  [[gnu::always_inline]] RingFrame(const Points& points, const Ring& ring) {
    const Long3 first(points.cells[ring[0]]);
    std::array<Long3, Valence + 1> offsets;
    for (int i = 1; i < Valence; ++i) offsets[i] = Long3(points.cells[ring[i]]) - first;
    offsets[Valence] = Long3(0);
    std::array<int64_t, 3> normal{};
    for (int i = 1; i + 1 < Valence; i += 2) {
      const Long3 a = offsets[i + 1], b = offsets[i + 2] - offsets[i];
      normal[0] += a.y * b.z - a.z * b.y;
      normal[1] += a.z * b.x - a.x * b.z;
      normal[2] += a.x * b.y - a.y * b.x;
    }
    const int64_t nx = std::abs(normal[0]), ny = std::abs(normal[1]), nz = std::abs(normal[2]);
    static constexpr std::array<std::array<size_t, 3>, 4> choices{
        {{1, 2, 0}, {2, 0, 1}, {0, 1, 2}, {0, 1, 2}}};
    axes = choices[(ny > nx) + 2 * (nz > std::max(nx, ny))];
    area = normal[axes[2]] + (normal[axes[2]] == 0);
    slope_x = (normal[axes[0]] << fraction) / area;
    slope_y = (normal[axes[1]] << fraction) / area;
    origin = in_axes(points.cells[ring[0]]);
    for (int i = 0; i < Valence; ++i) {
      const Long3 offset = i == 0 ? Long3(0) : in_axes(points.cells[ring[i]]) - origin;
      x[i] = x[i + Valence] = offset.x;
      y[i] = y[i + Valence] = offset.y;
      z[i] = offset.z;
    }
  }

  Long3 in_axes(const ivec3& cell) const {
    const int32_t* parts = glm::value_ptr(cell);
    return {parts[axes[0]], parts[axes[1]], parts[axes[2]]};
  }
  // Of an offset from the origin, with a fraction.
  int64_t height(const Long3& offset) const {
    return (offset.z << fraction) + slope_x * offset.x + slope_y * offset.y;
  }
};

}  // namespace aqp::p3dw
