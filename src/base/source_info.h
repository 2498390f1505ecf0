#pragma once

#include <cmath>
#include <cstdint>

#include "base/vectors.h"

namespace aqp {

// What an encoded file remembers of the model that it was made from.
struct SourceInfo {
  dvec3 origin{0};
  dvec3 lo{0};  // the bounding box, relative to the origin
  dvec3 hi{0};
  uint64_t vertices = 0;
  uint64_t triangles = 0;

  // Whether the origin is finite, and the box is one that floats can span. For those from a file.
  bool has_valid_box() const {
    const vec3 reach(glm::abs(lo) + glm::abs(hi));
    return std::isfinite(glm::length(origin) + reach.x + reach.y + reach.z) &&
           glm::min(lo, hi) == lo;
  }
};

}  // namespace aqp
