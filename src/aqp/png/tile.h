// What the encoder and the decoder of the paper's own coding share: patches side by side in PNGs.
#pragma once

#include <algorithm>
#include <bit>

#include "aqp/directory.h"
#include "image/image.h"

namespace aqp {

// These fix the format.
inline constexpr int longest_png_side = 512;
inline constexpr int displacement_bits = 8;
inline constexpr float corner_units = 65535;

// Three corner values that are stored in 16 bits each, in steps of the root's grid.
using CornerValue = glm::vec<3, uint16_t>;

// A normal takes two channels, as a place on the unfolded octahedron.
constexpr int channels_of(Layer layer) {
  return layer == normal_layer ? 2 : 3;
}

// The patches of a tile, row by row in a sheet that is about square.
class Sheet {
 public:
  explicit Sheet(const Tile& tile)
      : first_patch_(tile.first_patch),
        side_(samples_at(tile.level)),
        columns_(1u << (std::bit_width(tile.patch_count() - 1) + 1) / 2),
        rows_((tile.patch_count() + columns_ - 1) / columns_) {}

  ivec2 size() const { return side_ * ivec2(columns_, rows_); }
  ivec2 origin(uint32_t patch) const {
    return side_ * ivec2((patch - first_patch_) % columns_, (patch - first_patch_) / columns_);
  }

  // Calls visit(origin, size) for each PNG of the sheet. Most sheets are one.
  template <class Visit>
  void for_each_piece(const Visit& visit) const {
    const ivec2 count = (size() + longest_png_side - 1) / longest_png_side;
    const ivec2 piece = (size() + count - 1) / count;
    for (int y = 0; y < size().y; y += piece.y) {
      for (int x = 0; x < size().x; x += piece.x) {
        visit(ivec2(x, y), glm::min(piece, size() - ivec2(x, y)));
      }
    }
  }

 private:
  uint32_t first_patch_;
  int side_;
  uint32_t columns_;
  uint32_t rows_;
};

inline void copy_pixels(const Image& from, ivec2 source, Image& to, ivec2 target, ivec2 size) {
  for (int y = 0; y < size.y; ++y) {
    std::copy_n(from.at(source.x, source.y + y), size.x * from.channels,
                to.at(target.x, target.y + y));
  }
}

}  // namespace aqp
