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

  // Of a stream, when the frame was drawn.
  struct Arrived {
    double seconds;
    uint64_t bytes;
    bool is_refined;
  };
  std::optional<Arrived> arrived;
};

// Of all the frames of a stream. Times count from the first request.
struct StreamCost {
  uint64_t bytes = 0;
  uint64_t requests = 0;
  uint64_t first_frame_bytes = 0;  // that had come when a frame could first be drawn
  double transfer_seconds = 0;     // until the last byte came
  double first_frame_seconds = 0;
  std::optional<double> refined_seconds{};  // until a frame lacked nothing, if one did
};

struct Frame {
  Image picture;  // sRGB, with straight alpha
  FrameCost cost;
};

}  // namespace aqp
