// Which removals would spoil a level. A veto costs only null patches: no decoder knows of it.
#pragma once

#include <optional>

#include "p3dw/conquest.h"

namespace aqp::p3dw {

// Triangles of places in a ring.
using Filling = std::array<std::array<uint8_t, 3>, most_valence - 2>;

// A vertex, and the triangles that would fill its place.
struct Removal {
  uint32_t vertex = none;
  const Shape* shape = nullptr;
  const Filling* filling = nullptr;
  Ring ring{};
  int cap_place = -1;  // in the ring, if the vertex is on a border
};

struct Harm {
  // Squared differences, summed over the patch's area.
  float shape = 0;
  float color = 0;
  float depth = 0;  // of the vertex, above or below the new triangles
};

// Nothing if a triangle would fold over. `colors` may be empty.
std::optional<Harm> harm_of(const Removal& removal, std::span<const ivec3> points,
                            std::span<const Rgba> colors);

// The most that one removal may do, if about `share` of a sample are to pass. The share is below 1.
Harm tolerance_for(std::span<const Harm> sample, double share);

}  // namespace aqp::p3dw
