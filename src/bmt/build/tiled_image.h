// Images that may not fit in memory, and reading them anywhere.
#pragma once

#include <memory>
#include <vector>

#include "base/spill.h"
#include "base/vectors.h"
#include "image/image.h"

namespace aqp::bmt {

// A mipmap of RGBA tiles that wait in a Spill. Alpha is 0 where there is nothing, and else 255.
class TiledImage {
 public:
  static constexpr int tile_side = 64;
  // Between levels. A sample is two texels wide, which stands for the level in between.
  static constexpr int shrinkage = 4;

  TiledImage(const ivec2& size, Spill& spill);
  ~TiledImage();
  TiledImage(const TiledImage&) = delete;
  TiledImage& operator=(const TiledImage&) = delete;

  // The next rows from the top. Once it has all, any thread may read it.
  void append(const Image& rows);

  const ivec2& size() const { return size_; }
  double area() const { return static_cast<double>(size_.x) * size_.y; }
  // Null after the last.
  const TiledImage* coarser() const { return coarser_.get(); }
  Bytes tile(const ivec2& place) const;

 private:
  void store_band();

  ivec2 size_;
  Spill& spill_;
  std::vector<Spill::Handle> tiles_;  // row by row; empty where all is transparent
  std::unique_ptr<TiledImage> coarser_;
  Image band_;  // the row of tiles that is being filled
  int rows_ = 0;
};

// For one thread. Every image repeats in both directions.
class TileCache {
 public:
  static constexpr size_t slot_count = 256;
  static constexpr uint64_t memory =
      slot_count * TiledImage::tile_side * TiledImage::tile_side * sizeof(Rgba);

  // Copies `size` texels from `corner` of the image to `place` in `to`.
  void copy(const TiledImage& image, const ivec2& corner, const ivec2& size, Image& to,
            const ivec2& place);
  // The mean of what there is in a square of two texels a side, or transparent if there is nothing.
  // `at` is finite, and in widths and heights from the top left.
  Rgba sample(const TiledImage& image, const vec2& at);

 private:
  struct Slot {
    const TiledImage* image = nullptr;
    ivec2 place{0};
    Bytes texels;
  };

  const uint8_t* texel(const TiledImage& image, const ivec2& at);

  std::vector<Slot> slots_{slot_count};
};

}  // namespace aqp::bmt
