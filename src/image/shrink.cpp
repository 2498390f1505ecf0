#include "image/shrink.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/error.h"
#include "base/parallel.h"

namespace aqp {
namespace {

// Light in 16 bits, which is enough for every sRGB byte to come back as it was.
class SrgbTables {
 public:
  SrgbTables() {
    size_t light = 0;
    for (size_t code = 0; code < to_light.size(); ++code) {
      to_light[code] = static_cast<uint16_t>(decode(static_cast<double>(code)));
      const size_t end = std::min(decode(static_cast<double>(code) + 0.5), to_code.size());
      while (light < end) to_code[light++] = static_cast<uint8_t>(code);
    }
  }

  std::array<uint16_t, UINT8_MAX + 1> to_light{};
  std::array<uint8_t, UINT16_MAX + 1> to_code{};

 private:
  static size_t decode(double code) {
    const double v = code / UINT8_MAX;
    const double light = v <= 0.04045 ? v / 12.92 : std::pow((v + 0.055) / 1.055, 2.4);
    return static_cast<size_t>(std::lround(light * UINT16_MAX));
  }
};

// Sums of 16-bit light times 8-bit alpha then fit in 32 bits.
constexpr int largest_factor = 16;

void average_block(const Image& rgba, int left, int top, int factor, const SrgbTables& srgb,
                   uint8_t* average) {
  const int width = std::min(factor, rgba.width - left);
  const int height = std::min(factor, rgba.height - top);
  std::array<uint32_t, 3> light{};
  uint32_t alpha = 0;
  for (int y = top; y < top + height; ++y) {
    const uint8_t* pixel = rgba.at(left, y);
    for (int x = 0; x < width; ++x, pixel += 4) {
      if (pixel[3] == 0) continue;
      for (size_t c = 0; c < light.size(); ++c)
        light[c] += uint32_t{pixel[3]} * srgb.to_light[pixel[c]];
      alpha += pixel[3];
    }
  }
  if (alpha == 0) return;
  for (size_t c = 0; c < light.size(); ++c) average[c] = srgb.to_code[light[c] / alpha];
  const auto count = static_cast<uint32_t>(width * height);
  average[3] = static_cast<uint8_t>((alpha + count / 2) / count);
}

}  // namespace

Image shrink(const Image& rgba, int factor) {
  AQP_ASSERT(rgba.channels == 4 && factor >= 1 && factor <= largest_factor);
  static const SrgbTables srgb;
  Image small((rgba.width + factor - 1) / factor, (rgba.height + factor - 1) / factor, 4);
  const auto shrink_row = [&](int y) {
    for (int x = 0; x < small.width; ++x) {
      average_block(rgba, x * factor, y * factor, factor, srgb, small.at(x, y));
    }
  };
  parallel_for(small.height, shrink_row, 32);
  return small;
}

}  // namespace aqp
