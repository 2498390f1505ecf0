// Arithmetic on the values of a brick, one row of four at a time.
#pragma once

#include <cstring>

#include "reconstruct/octree.h"

namespace aqp::reconstruct {

// The compiler's own vector: SSE2 or NEON, with the same result in each lane as a plain float.
using Row = float __attribute__((vector_size(16)));

inline Row load_row(const float* from) {
  Row row;
  std::memcpy(&row, from, sizeof row);
  return row;
}
inline void store_row(float* to, Row row) {
  std::memcpy(to, &row, sizeof row);
}

// A brick's nodes and one more on each side, from -1 to 4.
class Halo {
 public:
  static constexpr int row_stride = 6, slab_stride = 36;
  static int slot(const ivec3& local) {
    return local.x + 1 + row_stride * (local.y + 1) + slab_stride * (local.z + 1);
  }

  // Nodes of absent bricks read as zero.
  Halo(std::span<const Block> blocks, const Neighborhood& around);

  Row row(int slot) const { return load_row(values_.data() + slot); }

 private:
  // With room to read a row from the last cell.
  std::array<float, 6 * slab_stride + 2> values_;
};

// Trilinear interpolation onto the next level. Each value is made of means of two, which never
// leave their range: the isosurface relies on that where levels meet.
std::vector<Block> prolong(const Level& coarse, std::span<const Block> blocks, const Level& fine);

}  // namespace aqp::reconstruct
