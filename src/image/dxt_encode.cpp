#include <algorithm>
#include <array>

#include <squish.h>

#include "base/error.h"
#include "base/parallel.h"
#include "image/dxt.h"

namespace aqp {
namespace {

constexpr size_t row_bytes = 4 * dxt_block_side;
using Texels = std::array<uint8_t, row_bytes * dxt_block_side>;

// Rounding to 5, 6 and 5 bits costs this much in a block, so a closer fit has little left to gain.
constexpr int rounding_error = 16 * (6 + 2 + 6);

int squared_color_error(const Texels& texels, const uint8_t* block, int format_flag) {
  Texels decoded;
  squish::Decompress(decoded.data(), block, format_flag);
  int sum = 0;
  for (size_t i = 0; i < texels.size(); ++i) {
    const int difference = i % 4 == 3 ? 0 : texels[i] - decoded[i];
    sum += difference * difference;
  }
  return sum;
}

// The cluster fit takes many times as long as the range fit, so it is kept for blocks that need it.
void encode_block(Texels texels, Dxt format, uint8_t* block) {
  const int format_flag = format == Dxt::dxt1 ? squish::kDxt1 : squish::kDxt5;
  if (format == Dxt::dxt1) {
    for (size_t alpha = 3; alpha < texels.size(); alpha += 4) texels[alpha] = UINT8_MAX;
  }
  squish::Compress(texels.data(), block, format_flag | squish::kColourRangeFit);
  if (squared_color_error(texels, block, format_flag) <= rounding_error) return;
  squish::Compress(texels.data(), block, format_flag | squish::kColourClusterFit);
}

}  // namespace

Bytes encode_dxt(const Image& rgba, Dxt format) {
  AQP_ASSERT(rgba.channels == 4);
  Bytes blocks(dxt_size(rgba.width, rgba.height, format));
  const size_t block_size = dxt_size(dxt_block_side, dxt_block_side, format);
  const auto columns = static_cast<size_t>(rgba.width / dxt_block_side);
  const auto encode = [&](size_t index) {
    const int x = static_cast<int>(index % columns) * dxt_block_side;
    const int y = static_cast<int>(index / columns) * dxt_block_side;
    Texels texels;
    for (int row = 0; row < dxt_block_side; ++row) {
      std::copy_n(rgba.at(x, y + row), row_bytes, &texels[static_cast<size_t>(row) * row_bytes]);
    }
    encode_block(texels, format, &blocks[index * block_size]);
  };
  parallel_for(blocks.size() / block_size, encode, 256);
  return blocks;
}

}  // namespace aqp
