// Signed integers of an unknown scale, which is learnt within a few of them: the number of bits in
// the magnitude through a tree of adaptive choices, then those bits and the sign.
#pragma once

#include <bit>
#include <cstdlib>

#include "entropy/range_coder.h"

namespace aqp {

class IntegerModel {
 public:
  // Through a RangeEncoder, or a RangeDecoder, which needs no `value`.
  template <class Coder>
  int32_t code(Coder& coder, int32_t value = 0) {
    const auto given = static_cast<uint32_t>(std::abs(value));
    int node = 1;
    for (int bit = depth - 1; bit >= 0; --bit) {
      node = 2 * node + coder.code(widths_[node], (std::bit_width(given) >> bit & 1) != 0);
    }
    const int width = node - (1 << depth);
    if (width == 0) return 0;
    const auto magnitude =
        static_cast<int32_t>(1u << (width - 1) | coder.code_bits(given, width - 1));
    return coder.code_bits(value < 0, 1) != 0 ? -magnitude : magnitude;
  }

 private:
  static constexpr int depth = 5;  // widths 0 to 31

  std::array<BitModel, 1 << depth> widths_;
};

}  // namespace aqp
