// Z-order: the bits of three coordinates interleaved, so that each cell of an octree is one run.
#pragma once

#include <span>
#include <vector>

#include "mesh/box.h"

namespace aqp {

inline constexpr int morton_bits = 21;  // for each coordinate

inline uint64_t morton_code(const ivec3& cell) {
  const auto spread = [](int coordinate) {
    auto bits = static_cast<uint64_t>(coordinate);
    bits = (bits | bits << 32) & 0x001F00000000FFFF;
    bits = (bits | bits << 16) & 0x001F0000FF0000FF;
    bits = (bits | bits << 8) & 0x100F00F00F00F00F;
    bits = (bits | bits << 4) & 0x10C30C30C30C30C3;
    return (bits | bits << 2) & 0x1249249249249249;
  };
  return spread(cell.x) | spread(cell.y) << 1 | spread(cell.z) << 2;
}

inline ivec3 morton_cell(uint64_t code) {
  const auto gather = [](uint64_t bits) {
    bits &= 0x1249249249249249;
    bits = (bits | bits >> 2) & 0x10C30C30C30C30C3;
    bits = (bits | bits >> 4) & 0x100F00F00F00F00F;
    bits = (bits | bits >> 8) & 0x001F0000FF0000FF;
    bits = (bits | bits >> 16) & 0x001F00000000FFFF;
    return static_cast<int>((bits | bits >> 32) & 0x1FFFFF);
  };
  return {gather(code), gather(code >> 1), gather(code >> 2)};
}

// A cube, cut into 2^morton_bits cells a side.
struct MortonCube {
  dvec3 corner{0};
  double side = 1;

  // Centred on `box`, and `scale` times as long.
  static MortonCube around(const Box& box, double scale) {
    const double side = box.longest_side() > 0 ? scale * box.longest_side() : 1;
    return {box.center() - side / 2, side};
  }

  // From 0 to 1 inside the cube.
  dvec3 to_unit(const vec3& point) const { return (dvec3(point) - corner) / side; }

  uint64_t code(const vec3& point) const {
    constexpr double cells = 1 << morton_bits;
    return morton_code(ivec3(glm::clamp(to_unit(point) * cells, 0.0, cells - 1)));
  }
};

// The indices of `points` in Z-order. Equal points are adjacent, the lowest index first.
std::vector<uint32_t> morton_order(std::span<const vec3> points, const MortonCube& cube);

}  // namespace aqp
