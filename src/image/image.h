#pragma once

#include <cstddef>
#include <cstdint>

#include "base/bytes.h"

namespace aqp {

// 8-bit pixels, top row first, with no padding. Channels: grey, grey and alpha, RGB, or RGBA.
struct Image {
  int width = 0;
  int height = 0;
  int channels = 0;
  Bytes pixels;

  Image() = default;
  Image(int columns, int rows, int channel_count)
      : width(columns), height(rows), channels(channel_count), pixels(offset(0, rows)) {}

  uint8_t* at(int x, int y) { return pixels.data() + offset(x, y); }
  const uint8_t* at(int x, int y) const { return pixels.data() + offset(x, y); }

 private:
  size_t offset(int x, int y) const {
    return (static_cast<size_t>(y) * static_cast<size_t>(width) + static_cast<size_t>(x)) *
           static_cast<size_t>(channels);
  }
};

}  // namespace aqp
