// Signed integers of an unknown scale, which is learnt within a few of them: the number of bits in
// the magnitude through a tree of adaptive choices, then those bits and the sign.
#pragma once

#include <bit>
#include <cstdlib>

#include "entropy/range_coder.h"

namespace aqp {

class IntegerModel {
 public:
  void encode(RangeEncoder& encoder, int32_t value) {
    const auto magnitude = static_cast<uint32_t>(std::abs(value));
    const auto width = static_cast<int>(std::bit_width(magnitude));
    for (int node = 1, bit = depth - 1; bit >= 0; --bit) {
      encoder.encode(widths_[node], (width >> bit & 1) != 0);
      node = 2 * node + (width >> bit & 1);
    }
    if (width == 0) return;
    encoder.encode_bits(magnitude, width - 1);
    encoder.encode_bits(value < 0, 1);
  }

  int32_t decode(RangeDecoder& decoder) {
    int node = 1;
    while (node < 1 << depth) node = 2 * node + decoder.decode(widths_[node]);
    const int width = node - (1 << depth);
    if (width == 0) return 0;
    const auto magnitude = static_cast<int32_t>(1u << (width - 1) | decoder.decode_bits(width - 1));
    return decoder.decode_bits(1) != 0 ? -magnitude : magnitude;
  }

 private:
  static constexpr int depth = 5;  // widths 0 to 31

  std::array<BitModel, 1 << depth> widths_;
};

}  // namespace aqp
