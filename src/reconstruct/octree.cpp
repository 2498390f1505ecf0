#include "reconstruct/octree.h"

#include <algorithm>

#include "base/error.h"
#include "base/parallel.h"

namespace aqp::reconstruct {
namespace {

// Cells on each side of a splat's own: room for its kernel, and for the solution to level off.
constexpr int splat_margin = 2;
// Levels up to this are complete, unless they are among the finest. It costs little, and gives the
// surface that closes large gaps a smooth shape.
constexpr int last_full_level = 6;
constexpr int least_sparse_levels = 2;

// Morton codes, gathered with many repeats.
class BrickSet {
 public:
  // Of the bricks from `lo` to `hi`, both included.
  void add(const ivec3& lo, const ivec3& hi) {
    for (int z = lo.z; z <= hi.z; ++z) {
      for (int y = lo.y; y <= hi.y; ++y) {
        for (int x = lo.x; x <= hi.x; ++x) add(morton_code({x, y, z}));
      }
    }
  }

  std::vector<uint64_t> sorted() && {
    std::sort(codes_.begin(), codes_.end());
    codes_.erase(std::unique(codes_.begin(), codes_.end()), codes_.end());
    return std::move(codes_);
  }

 private:
  // Bricks come in roughly in Z-order, so a small cache stops nearly all repeats before the sort.
  void add(uint64_t code) {
    uint64_t& recent = recent_[code % cache_size];
    if (recent != code) codes_.push_back(recent = code);
  }

  static constexpr size_t cache_size = 4096;
  std::vector<uint64_t> codes_;
  std::vector<uint64_t> recent_ = std::vector<uint64_t>(cache_size, UINT64_MAX);
};

std::vector<uint64_t> bricks_with_cells(int level, bool is_full, std::span<const Splat> splats,
                                        std::span<const uint64_t> finer_bricks) {
  BrickSet bricks;
  const int last_cell = (1 << level) - 1;
  const auto cover = [&](const ivec3& lo, const ivec3& hi) {
    bricks.add(glm::max(lo, 0) / brick_side, glm::min(hi, last_cell) / brick_side);
  };
  if (is_full) {
    cover(ivec3(0), ivec3(last_cell));
    return std::move(bricks).sorted();
  }
  for (const Splat& splat : splats) {
    const ivec3 cell = brick_side * morton_cell(splat.brick) + ivec3(splat.place);
    cover(cell - splat_margin, cell + splat_margin);
  }
  // A finer brick is two cells wide here, and one more on each side keeps the tree balanced.
  for (const uint64_t code : finer_bricks) {
    const ivec3 cell = 2 * morton_cell(code);
    cover(cell - 1, cell + 2);
  }
  return std::move(bricks).sorted();
}

Level make_level(std::span<const uint64_t> with_cells) {
  BrickSet bricks;
  for (const uint64_t code : with_cells) bricks.add(morton_cell(code), morton_cell(code) + 1);
  Level level;
  level.codes = std::move(bricks).sorted();
  level.cells.resize(level.size(), 0);
  for (size_t b = 0, next = 0; next < with_cells.size(); ++b) {
    if (level.codes[b] != with_cells[next]) continue;
    level.cells[b] = ~Mask{0};
    ++next;
  }
  level.refined_cells.resize(level.size(), 0);
  level.neighbors.resize(level.size());
  level.children.resize(level.size(), {none, none, none, none, none, none, none, none});
  return level;
}

// The root's bricks are the eight octants, so their codes are their numbers.
void link_root(Level& root) {
  for (uint32_t b = 0; b < root.size(); ++b) {
    for (int n = 0; n < Neighborhood::size; ++n) {
      const ivec3 step = Neighborhood::step(n), other = morton_cell(b) + step;
      root.neighbors[b][step] =
          other == (other & 1) ? static_cast<uint32_t>(morton_code(other)) : none;
    }
  }
}

void link(Level& coarse, Level& fine) {
  constexpr Mask lowest_octant = 0x330033;
  fine.parents.resize(fine.size());
  for (uint32_t b = 0, parent = 0; b < fine.size(); ++b) {
    while (coarse.codes[parent] != fine.codes[b] / 8) AQP_ASSERT(++parent < coarse.size());
    const auto child = static_cast<int>(fine.codes[b] % 8);
    fine.parents[b] = parent;
    coarse.children[parent][static_cast<size_t>(child)] = b;
    coarse.refined_cells[parent] |= fine.cells[b] & lowest_octant << slot_of(2 * octant(child));
  }
  parallel_for(fine.size(), [&](uint32_t b) {
    const ivec3 place = octant(static_cast<int>(fine.codes[b] % 8));
    for (int n = 0; n < Neighborhood::size; ++n) {
      const ivec3 step = Neighborhood::step(n), other = place + step;
      const uint32_t uncle = coarse.neighbors[fine.parents[b]][other >> 1];
      fine.neighbors[b][step] =
          uncle == none ? none : coarse.children[uncle][octant_number(other & 1)];
    }
  });
}

// Applies the step along `axis` and all later ones, to the brick at `offset` in the neighbourhood.
Mask shift_from(std::span<const Mask> masks, const Neighborhood& around, const ivec3& step,
                ivec3 offset, int axis) {
  if (axis == 3) return around[offset] == none ? 0 : masks[around[offset]];
  const Mask here = shift_from(masks, around, step, offset, axis + 1);
  if (step[axis] == 0) return here;
  offset[axis] = step[axis];
  const Mask beyond = shift_from(masks, around, step, offset, axis + 1);

  constexpr std::array<Mask, 3> low_faces{0x1111111111111111, 0x000F000F000F000F, 0xFFFF};
  const int stride = 1 << 2 * axis;
  const Mask low = low_faces[static_cast<size_t>(axis)], high = low << 3 * stride;
  return step[axis] > 0 ? (here & ~low) >> stride | (beyond & low) << 3 * stride
                        : (here & ~high) << stride | (beyond & high) >> 3 * stride;
}

}  // namespace

Mask Level::shifted(std::span<const Mask> masks, uint32_t brick, const ivec3& step) const {
  return shift_from(masks, neighbors[brick], step, ivec3(0), 0);
}

Octree build_octree(std::span<const std::vector<Splat>> splats) {
  const auto finest = static_cast<int>(splats.size()) - 1;
  const int last_full = std::clamp(finest - least_sparse_levels, root_level, last_full_level);
  Octree octree(splats.size());
  std::vector<uint64_t> bricks;
  for (int level = finest; level >= root_level; --level) {
    const auto l = static_cast<size_t>(level);
    bricks = bricks_with_cells(level, level <= last_full, splats[l], bricks);
    octree[l] = make_level(bricks);
  }
  link_root(octree[root_level]);
  for (size_t l = root_level + 1; l < octree.size(); ++l) link(octree[l - 1], octree[l]);
  return octree;
}

}  // namespace aqp::reconstruct
