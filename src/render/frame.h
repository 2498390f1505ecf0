#pragma once

#include <cstdint>
#include <optional>

#include "image/image.h"

namespace aqp {

struct Primitives {
  uint64_t triangles = 0;
  uint64_t points = 0;
};

struct FrameCost {
  Primitives drawn;
  std::optional<uint64_t> resident_bytes;
  // In seconds. Drawing includes the wait for the GPU; resolving is reading back and shrinking.
  double select = 0;
  double upload = 0;
  double draw = 0;
  double resolve = 0;
};

struct Frame {
  Image picture;  // sRGB, with straight alpha
  FrameCost cost;
};

}  // namespace aqp
