#pragma once

#include <cstdint>
#include <optional>

namespace aqp {

// How finely a multiresolution model is to be drawn.
struct CutTarget {
  // The longest that an edge should look, in pixels; 0 asks for the finest. Shading comes from
  // maps, so edges show only on the outline, where this length strays by a fraction of a pixel.
  double tolerance = 4;
  // The tolerance is raised until the cut has at most so many, or is the coarsest.
  std::optional<uint64_t> triangles{};
};

}  // namespace aqp
