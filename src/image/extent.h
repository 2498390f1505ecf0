// The size of a PNG or JPEG from its header, with no library and no decoding.
#pragma once

#include <algorithm>

#include "base/bytes.h"

namespace aqp {

// The bytes that it would take as RGBA. Zero if it has no such header, and so cannot be decoded.
inline uint64_t decoded_size(ByteSpan file) {
  const auto number = [&](uint64_t at, uint64_t size) {
    uint64_t value = 0;
    for (; size != 0 && at < file.size(); --size)
      value = value << 8 | file[static_cast<size_t>(at++)];
    return value;
  };
  const auto size_of = [](uint64_t columns, uint64_t rows) {
    constexpr uint64_t longest = 1 << 16;  // no decoder takes more, and sums stay small
    return 4 * std::min(columns, longest) * std::min(rows, longest);
  };
  if (as_text(file).starts_with("\x89PNG")) {
    constexpr uint64_t ihdr = 0x49484452;
    for (uint64_t at = 8; at < file.size(); at += 12 + number(at, 4)) {
      if (number(at + 4, 4) == ihdr) return size_of(number(at + 8, 4), number(at + 12, 4));
    }
    return 0;
  }
  // ITU-T T.81, table B.1. As decoders do, this passes over whatever is not a marker.
  for (uint64_t at = 0; at < file.size(); ++at) {
    const uint64_t marker = number(at, 2);
    if (marker < 0xFFC0 || marker == 0xFFFF || (marker >= 0xFFD0 && marker <= 0xFFD9)) continue;
    if (marker <= 0xFFCF && marker != 0xFFC4 && marker != 0xFFC8 && marker != 0xFFCC) {
      return size_of(number(at + 7, 2), number(at + 5, 2));
    }
    at += 1 + number(at + 2, 2);
  }
  return 0;
}

}  // namespace aqp
