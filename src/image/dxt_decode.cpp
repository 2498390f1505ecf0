// Written out, because decoders also run where there is no libsquish.
#include <array>

#include "base/error.h"
#include "base/vectors.h"
#include "image/dxt.h"

namespace aqp {
namespace {

constexpr int block_texels = dxt_block_side * dxt_block_side;
using Block = std::array<Rgba, block_texels>;

ivec3 from_565(int color) {
  const int red = color >> 11;
  const int green = (color >> 5) & 63;
  const int blue = color & 31;
  return {red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2};
}

Block read_colors(ByteReader& reader, Dxt format) {
  const auto first = reader.get<uint16_t>();
  const auto second = reader.get<uint16_t>();
  const ivec3 a = from_565(first);
  const ivec3 b = from_565(second);
  const bool four_colors = format == Dxt::dxt5 || first > second;
  const std::array palette{a, b, four_colors ? (2 * a + b) / 3 : (a + b) / 2,
                           four_colors ? (a + 2 * b) / 3 : ivec3(0)};
  auto indices = reader.get<uint32_t>();
  Block block;
  for (Rgba& texel : block) {
    texel = Rgba(palette[indices & 3], UINT8_MAX);
    indices >>= 2;
  }
  return block;
}

void set_alphas(uint64_t code, Block& block) {
  const auto a = static_cast<uint32_t>(code & 255);
  const auto b = static_cast<uint32_t>((code >> 8) & 255);
  std::array<uint32_t, 8> palette{a, b, 0, 0, 0, 0, 0, UINT8_MAX};
  const uint32_t steps = a > b ? 7 : 5;
  for (uint32_t i = 1; i < steps; ++i) palette[i + 1] = ((steps - i) * a + i * b) / steps;
  uint64_t indices = code >> 16;
  for (Rgba& texel : block) {
    texel.a = static_cast<uint8_t>(palette[indices & 7]);
    indices >>= 3;
  }
}

}  // namespace

size_t dxt_size(int width, int height, Dxt format) {
  AQP_ASSERT(width % dxt_block_side == 0 && height % dxt_block_side == 0);
  const size_t blocks = static_cast<size_t>(width) * static_cast<size_t>(height) / block_texels;
  return blocks * (format == Dxt::dxt1 ? 8 : 16);
}

Image decode_dxt(ByteSpan blocks, int width, int height, Dxt format) {
  if (blocks.size() != dxt_size(width, height, format)) {
    fail(Fault::corrupt, "{} bytes are not a DXT image of {} by {}", blocks.size(), width, height);
  }
  Image image(width, height, 4);
  ByteReader reader(blocks);
  for (int y = 0; y < height; y += dxt_block_side) {
    for (int x = 0; x < width; x += dxt_block_side) {
      const uint64_t alphas = format == Dxt::dxt5 ? reader.get<uint64_t>() : 0;
      Block block = read_colors(reader, format);
      if (format == Dxt::dxt5) set_alphas(alphas, block);
      for (int row = 0; row < dxt_block_side; ++row) {
        std::memcpy(image.at(x, y + row), block.data() + row * dxt_block_side,
                    dxt_block_side * sizeof(Rgba));
      }
    }
  }
  return image;
}

}  // namespace aqp
