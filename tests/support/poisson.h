#pragma once

#include <cmath>

#include "base/bytes.h"
#include "base/random.h"

namespace aqp {

// The means at which Tunstall coders are compared.
constexpr double poisson_means[] = {0.2, 1, 2.5, 4.5, 7.5};

inline Bytes poisson_bytes(double mean, size_t count) {
  Random random(1);
  const double chance_of_zero = std::exp(-mean);
  Bytes bytes(count);
  for (uint8_t& byte : bytes) {
    double chance = chance_of_zero;
    for (double left = random.uniform() - chance; left > 0 && byte < 255; left -= chance) {
      chance *= mean / ++byte;
    }
  }
  return bytes;
}

// Of independent bytes with these frequencies.
inline double entropy_in_bytes(ByteSpan bytes) {
  std::vector<double> counts(256);
  for (const uint8_t byte : bytes) ++counts[byte];
  double bits = 0;
  for (const double count : counts) {
    if (count > 0) bits += count * std::log2(static_cast<double>(bytes.size()) / count);
  }
  return bits / 8;
}

}  // namespace aqp
