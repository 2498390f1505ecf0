// Vector arithmetic in whole numbers, which GLM leaves out. A decoder's predictions use no other.
#pragma once

#include <algorithm>
#include <cmath>

#include "base/vectors.h"

namespace aqp::catp {

// Predictions have four bits after the point.
inline constexpr int fraction_bits = 4;
inline constexpr int one = 1 << fraction_bits;

// GLM's own subscript branches on an index that is not a constant.
template <class Vector>
auto& at(Vector& v, int i) {
  return (&v.x)[i];
}

inline int64_t dot(const ivec3& a, const ivec3& b) {
  return int64_t{a.x} * b.x + int64_t{a.y} * b.y + int64_t{a.z} * b.z;
}

// Rounded down. Below 2^52, a double's root cannot round up to a whole number.
inline int square_root(int64_t value) {
  return static_cast<int>(std::sqrt(static_cast<double>(value)));
}

inline int taxicab_length(const ivec3& v) {
  return std::abs(v.x) + std::abs(v.y) + std::abs(v.z);
}

// `v` x `to` / `from`, about; zero if `from` is.
inline ivec3 rescaled(const ivec3& v, int to, int from) {
  constexpr int precision = 32;
  return from == 0 ? ivec3(0)
                   : ivec3(Long3(v) * ((int64_t{to} << precision) / from) >> int64_t{precision});
}

}  // namespace aqp::catp
