// Three fixed-point numbers in one vector register. Sums wrap, so that a damaged file decodes to
// nonsense and never to undefined behaviour.
#pragma once

#include <cstdint>

#include "base/vectors.h"

namespace aqp {

class Fixed {
 public:
  Fixed() = default;
  explicit Fixed(const ivec3& v) : lanes_(Lanes(Signed{v.x, v.y, v.z, 0})) {}

  // To nearest, with halves away from zero.
  static Fixed round(const dvec3& v) {
    const auto lane = [](double x) {
      return static_cast<int>(glm::clamp(x + std::copysign(0.5, x), -0x1p30, 0x1p30));
    };
    return Fixed({lane(v.x), lane(v.y), lane(v.z)});
  }

  ivec3 value() const { return {Signed(lanes_)[0], Signed(lanes_)[1], Signed(lanes_)[2]}; }

  friend Fixed operator+(Fixed a, Fixed b) { return of(a.lanes_ + b.lanes_); }
  friend Fixed operator-(Fixed a, Fixed b) { return of(a.lanes_ - b.lanes_); }
  friend Fixed operator*(uint32_t factor, Fixed a) { return of(factor * a.lanes_); }
  Fixed& operator+=(Fixed other) { return *this = *this + other; }

  // To nearest, with halves up.
  Fixed over_32() const { return of(Lanes(Signed(lanes_ + 16) >> 5)); }
  // Times a fraction, towards zero.
  Fixed scaled(int numerator, int denominator) const {
    return Fixed(Long3(value()) * int64_t{numerator} / int64_t{denominator});
  }

 private:
  using Lanes [[gnu::vector_size(16)]] = uint32_t;
  using Signed [[gnu::vector_size(16)]] = int32_t;

  static Fixed of(Lanes lanes) {
    Fixed result;
    result.lanes_ = lanes;
    return result;
  }

  Lanes lanes_{};
};

}  // namespace aqp
