#pragma once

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
};

}  // namespace aqp
