// A sparse octree that is refined a brick of 4 x 4 x 4 cells at a time, so that work on a level is
// loops over small dense arrays. Level L has 2^L cells across. A node is a corner of the grid, and
// is stored with the cell whose lowest corner it is.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "base/vectors.h"
#include "reconstruct/splats.h"

namespace aqp::reconstruct {

inline constexpr int brick_side = 4;
inline constexpr size_t brick_volume = 64;
// The level that is one brick, and the first that has room for a surface.
inline constexpr int root_level = 2;
inline constexpr int first_solved_level = 3;

// A bit or a number for each cell or node of a brick.
using Mask = uint64_t;
using Block = std::array<float, brick_volume>;

inline size_t slot_of(const ivec3& local) {
  return static_cast<unsigned>(local.x + 4 * local.y + 16 * local.z);
}
inline ivec3 local_of(int slot) {
  return {slot & 3, slot >> 2 & 3, slot >> 4};
}
// Corner or child number 0 to 7, as a step of 0 or 1 along each axis.
inline ivec3 octant(int number) {
  return {number & 1, number >> 1 & 1, number >> 2};
}
inline size_t octant_number(const ivec3& step) {
  return static_cast<unsigned>(step.x + 2 * step.y + 4 * step.z);
}

// The 27 bricks within one step, `none` where there is none.
class Neighborhood {
 public:
  static constexpr int size = 27;
  static ivec3 step(int number) { return ivec3(number % 3, number / 3 % 3, number / 9) - 1; }

  uint32_t operator[](const ivec3& step) const { return bricks_[number(step)]; }
  uint32_t& operator[](const ivec3& step) { return bricks_[number(step)]; }

 private:
  static size_t number(const ivec3& step) {
    return static_cast<unsigned>(13 + step.x + 3 * step.y + 9 * step.z);
  }

  std::array<uint32_t, size> bricks_{};
};

// The bricks of one level, in Z-order.
struct Level {
  std::vector<uint64_t> codes;
  // All ones, or zero for a brick that has no cells and only holds its neighbours' upper nodes.
  std::vector<Mask> cells;
  std::vector<Mask> refined_cells;
  std::vector<Neighborhood> neighbors;
  std::vector<uint32_t> parents;
  std::vector<std::array<uint32_t, 8>> children;  // `none` where there is none

  uint32_t size() const { return static_cast<uint32_t>(codes.size()); }

  // For each place of the brick, the bit that `masks` has one `step` away; each step is -1, 0 or 1.
  Mask shifted(std::span<const Mask> masks, uint32_t brick, const ivec3& step) const;
};

// Indexed by level; those above the root are empty.
using Octree = std::vector<Level>;

// Each level covers its splats with a margin, and cells that touch differ by at most one level.
Octree build_octree(std::span<const std::vector<Splat>> splats);

// A number for each node of each level. A node on the rim of a level has the value that the level
// before interpolates there, so that together they are one continuous function.
using Field = std::vector<std::vector<Block>>;

}  // namespace aqp::reconstruct
