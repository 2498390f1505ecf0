// What the encoder's choices would cost, in bits.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace aqp::bmt::codec {

// Within 0.01 of log2(x), for x above zero. Unlike the library's, it is the same on every machine.
inline float rough_log2(float x) {
  const auto bits = std::bit_cast<int32_t>(x);
  const float fraction = static_cast<float>(bits & 0x7FFFFF) * 0x1p-23f;
  return static_cast<float>((bits >> 23) - 127) + fraction + 0.346f * fraction * (1 - fraction);
}

// Of all `count` times that a symbol comes among `total`.
inline float information(size_t count, size_t total) {
  const auto times = static_cast<float>(count);
  return count == 0 ? 0 : times * rough_log2(static_cast<float>(total) / times);
}

}  // namespace aqp::bmt::codec
