// SplitMix64 (Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators"). Unlike the
// standard distributions, it gives the same numbers with every compiler and library.
#pragma once

#include <cstdint>

namespace aqp {

class Random {
 public:
  // Seeding is cheap and neighbouring streams are unrelated, so a parallel loop can give each of
  // its items a stream of its own.
  explicit Random(uint64_t seed, uint64_t stream = 0) : state_(mix(mix(seed + gamma) + stream)) {}

  uint64_t next() { return mix(state_ += gamma); }
  // In [0, bound).
  uint32_t below(uint32_t bound) { return static_cast<uint32_t>(((next() >> 32) * bound) >> 32); }
  // In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  float uniform_float() { return static_cast<float>(next() >> 40) * 0x1p-24f; }

 private:
  static constexpr uint64_t gamma = 0x9E3779B97F4A7C15;

  static constexpr uint64_t mix(uint64_t z) {
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
    return z ^ (z >> 31);
  }

  uint64_t state_;
};

}  // namespace aqp
