#include "reconstruct/blocks.h"

#include "base/parallel.h"

namespace aqp::reconstruct {
namespace {

const float* values_of(std::span<const Block> blocks, uint32_t brick) {
  static constexpr Block absent{};
  return brick == none ? absent.data() : blocks[brick].data();
}

Block prolong_octant(std::span<const Block> blocks, const Neighborhood& around, int child) {
  std::array<std::array<Row, 3>, 3> rows{};
  for (size_t z = 0; z < 3; ++z) {
    for (size_t y = 0; y < 3; ++y) {
      const auto at = [&](int x) {
        const ivec3 node = 2 * octant(child) + ivec3(x, y, z);
        return values_of(blocks, around[node >> 2])[slot_of(node & 3)];
      };
      const float a = at(0), b = at(1), c = at(2);
      rows[z][y] = Row{a, (a + b) / 2, b, (b + c) / 2};
    }
  }
  Block block;
  for (size_t z = 0; z < 4; ++z) {
    for (size_t y = 0; y < 4; ++y) {
      const auto row = [&](size_t slab) {
        return (rows[slab][y / 2] + rows[slab][(y + 1) / 2]) / 2;
      };
      store_row(&block[4 * y + 16 * z], (row(z / 2) + row((z + 1) / 2)) / 2);
    }
  }
  return block;
}

}  // namespace

Halo::Halo(std::span<const Block> blocks, const Neighborhood& around) {
  std::array<const float*, Neighborhood::size> sources{};
#pragma GCC unroll 27
  for (int n = 0; n < Neighborhood::size; ++n) {
    sources[static_cast<size_t>(n)] = values_of(blocks, around[Neighborhood::step(n)]);
  }
#pragma GCC unroll 36
  for (size_t row = 0; row < 36; ++row) {
    const size_t y = row % 6 + 3, z = row / 6 + 3;  // from the corner of the lowest neighbour
    const size_t source = 3 * (y / 4) + 9 * (z / 4), start = 4 * (y % 4) + 16 * (z % 4);
    float* out = &values_[row * row_stride];
    out[0] = sources[source][start + 3];
    store_row(out + 1, load_row(sources[source + 1] + start));
    out[5] = sources[source + 2][start];
  }
  values_.end()[-2] = values_.end()[-1] = 0;
}

std::vector<Block> prolong(const Level& coarse, std::span<const Block> blocks, const Level& fine) {
  std::vector<Block> result(fine.size());
  parallel_for(fine.size(), [&](uint32_t b) {
    result[b] = prolong_octant(blocks, coarse.neighbors[fine.parents[b]],
                               static_cast<int>(fine.codes[b] % 8));
  });
  return result;
}

}  // namespace aqp::reconstruct
