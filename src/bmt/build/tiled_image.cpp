#include "bmt/build/tiled_image.h"

#include <algorithm>
#include <array>

#include "image/shrink.h"

namespace aqp::bmt {
namespace {

constexpr int tile_side = TiledImage::tile_side;
constexpr size_t tile_row_bytes = tile_side * sizeof(Rgba);

int wrapped(int coordinate, int period) {
  if (coordinate >= 0 && coordinate < period) return coordinate;
  return (coordinate % period + period) % period;
}

void copy_texels(const uint8_t* from, int count, uint8_t* to) {
  std::memcpy(to, from, static_cast<size_t>(count) * sizeof(Rgba));
}

}  // namespace

TiledImage::TiledImage(const ivec2& size, Spill& spill) : size_(size), spill_(spill) {
  if (size == ivec2(1)) return;
  coarser_ = std::make_unique<TiledImage>((size + shrinkage - 1) / shrinkage, spill);
}

TiledImage::~TiledImage() {
  for (const Spill::Handle& tile : tiles_) spill_.drop(tile);
}

void TiledImage::append(const Image& rows) {
  for (int y = 0; y < rows.height; ++y) {
    const int in_band = rows_ % tile_side;
    const int band_height = std::min(tile_side, size_.y - (rows_ - in_band));
    if (band_.height != band_height) band_ = Image(size_.x, band_height, 4);
    copy_texels(rows.at(0, y), size_.x, band_.at(0, in_band));
    ++rows_;
    if (in_band + 1 == band_height) store_band();
  }
  if (rows_ == size_.y) band_ = {};
}

void TiledImage::store_band() {
  const Bytes blank(tile_side * tile_row_bytes);
  for (int left = 0; left < size_.x; left += tile_side) {
    Image tile(tile_side, tile_side, 4);
    for (int y = 0; y < band_.height; ++y) {
      copy_texels(band_.at(left, y), std::min(tile_side, size_.x - left), tile.at(0, y));
    }
    const bool is_blank = tile.pixels == blank;
    tiles_.push_back(is_blank ? Spill::Handle() : spill_.put(std::move(tile.pixels)));
  }
  if (coarser_) coarser_->append(shrink(band_, shrinkage));
}

Bytes TiledImage::tile(const ivec2& place) const {
  const int columns = (size_.x + tile_side - 1) / tile_side;
  const int index = place.y * columns + place.x;
  Bytes texels = spill_.get(tiles_[static_cast<size_t>(index)]);
  texels.resize(tile_side * tile_row_bytes);
  return texels;
}

const uint8_t* TileCache::texel(const TiledImage& image, const ivec2& at) {
  const glm::vec<2, size_t> inside(wrapped(at.x, image.size().x), wrapped(at.y, image.size().y));
  const glm::vec<2, size_t> place = inside / size_t{tile_side};
  // No two tiles of a row share a slot, nor any in a square of thirteen a side.
  constexpr size_t row_stride = 19;
  const size_t start = reinterpret_cast<uintptr_t>(&image) / alignof(TiledImage);
  Slot& slot = slots_[(start + place.x + row_stride * place.y) % slot_count];
  if (slot.image != &image || slot.place != ivec2(place)) slot = {&image, place, image.tile(place)};
  return &slot.texels[inside.y % tile_side * tile_row_bytes + inside.x % tile_side * sizeof(Rgba)];
}

void TileCache::copy(const TiledImage& image, const ivec2& corner, const ivec2& size, Image& to,
                     const ivec2& place) {
  for (int x = 0; x < size.x;) {
    const int column = wrapped(corner.x + x, image.size().x);
    const int count =
        std::min({size.x - x, tile_side - column % tile_side, image.size().x - column});
    for (int y = 0; y < size.y; ++y) {
      copy_texels(texel(image, {column, corner.y + y}), count, to.at(place.x + x, place.y + y));
    }
    x += count;
  }
}

Rgba TileCache::sample(const TiledImage& image, const vec2& at) {
  constexpr uint32_t steps = 64;  // to a texel; the sums then fit in 32 bits
  const glm::uvec2 place(glm::fract(at) * vec2(image.size()) * float{steps});
  const glm::uvec2 past = place % steps;
  const std::array<uint32_t, 3> across{steps - past.x, steps, past.x};
  const std::array<uint32_t, 3> down{steps - past.y, steps, past.y};
  const ivec2 low = ivec2(place / steps) - 1;
  const auto is_inside = [&](int k) {
    return low[k] >= 0 && low[k] % tile_side + 2 < tile_side && low[k] + 2 < image.size()[k];
  };
  const uint8_t* const first = is_inside(0) && is_inside(1) ? texel(image, low) : nullptr;
  // Squares stand in for light, whose mean keeps fine patterns from darkening.
  glm::uvec4 light(0);
  for (size_t y = 0; y < 3; ++y) {
    for (size_t x = 0; x < 3; ++x) {
      const uint8_t* const rgba =
          first ? first + y * tile_row_bytes + x * sizeof(Rgba) : texel(image, low + ivec2(x, y));
      const glm::uvec4 color(rgba[0], rgba[1], rgba[2], 1);
      light += color * color * (rgba[3] == 0 ? 0 : across[x] * down[y]);
    }
  }
  if (light.w == 0) return Rgba(0);
  return {glm::sqrt(vec3(light) / static_cast<float>(light.w)) + 0.5f, UINT8_MAX};
}

}  // namespace aqp::bmt
