// Block by block, as a JPEG sees it.
#include "bmt/build/gaps.h"

#include <algorithm>
#include <array>
#include <vector>

#include "base/vectors.h"

namespace aqp::bmt {
namespace {

constexpr int jpeg_block_side = 8;
constexpr std::array<ivec2, 4> four_ways{{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}};

struct ColorSum {
  ivec3 sum{0};
  int count = 0;

  // Nothing, if it is transparent.
  void add(const uint8_t* rgba) {
    if (rgba[3] == 0) return;
    sum += ivec3(rgba[0], rgba[1], rgba[2]);
    ++count;
  }
  void add(const ColorSum& other) {
    sum += other.sum;
    count += other.count;
  }
  Rgba mean() const { return {(sum + count / 2) / std::max(count, 1), UINT8_MAX}; }
};

struct Area {
  ivec2 low;
  ivec2 high;

  bool holds(const ivec2& at) const { return glm::clamp(at, low, high - 1) == at; }
  int size() const { return (high.x - low.x) * (high.y - low.y); }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int y = low.y; y < high.y; ++y) {
      for (int x = low.x; x < high.x; ++x) visit(ivec2(x, y));
    }
  }
};

void set_texel(Image& image, const ivec2& at, const Rgba& color) {
  std::memcpy(image.at(at.x, at.y), &color, sizeof color);
}

// Lets what the block has spread ring by ring, and then smooths that.
void fill_block(Image& image, const Area& block) {
  const auto around = [&](const ivec2& at) {
    ColorSum sum;
    for (const ivec2& way : four_ways) {
      if (block.holds(at + way)) sum.add(image.at(at.x + way.x, at.y + way.y));
    }
    return sum;
  };
  std::vector<ivec2> gaps;
  gaps.reserve(static_cast<size_t>(block.size()));
  block.for_each([&](const ivec2& at) {
    if (image.at(at.x, at.y)[3] == 0) gaps.push_back(at);
  });
  constexpr int least_sweeps = 4;
  bool is_full = false;
  for (int sweep = 0; sweep < least_sweeps || !is_full; ++sweep) {
    is_full = true;
    for (const ivec2& at : gaps) {
      const ColorSum sum = around(at);
      if (sum.count != 0) set_texel(image, at, sum.mean());
      is_full &= sum.count != 0;
    }
    std::reverse(gaps.begin(), gaps.end());
  }
}

}  // namespace

void fill_gaps(Image& image) {
  const ivec2 size(image.width, image.height);
  const Area blocks{{0, 0}, (size + jpeg_block_side - 1) / jpeg_block_side};
  const auto block_at = [&](const ivec2& b) {
    return Area{b * jpeg_block_side, glm::min((b + 1) * jpeg_block_side, size)};
  };
  std::vector<ColorSum> sums(static_cast<size_t>(blocks.size()));
  const auto sum_of = [&](const ivec2& b) -> ColorSum& {
    const int index = b.y * blocks.high.x + b.x;
    return sums[static_cast<size_t>(index)];
  };
  ColorSum all;
  blocks.for_each([&](const ivec2& b) {
    ColorSum sum;
    block_at(b).for_each([&](const ivec2& at) { sum.add(image.at(at.x, at.y)); });
    all.add(sum_of(b) = sum);
  });
  blocks.for_each([&](const ivec2& b) {
    const Area block = block_at(b);
    if (sum_of(b).count == block.size()) return;
    if (sum_of(b).count != 0) return fill_block(image, block);
    ColorSum near;
    for (const ivec2& way : four_ways) {
      if (blocks.holds(b + way)) near.add(sum_of(b + way));
    }
    const Rgba color = (near.count != 0 ? near : all).mean();
    block.for_each([&](const ivec2& at) { set_texel(image, at, color); });
  });
}

}  // namespace aqp::bmt
