// Unit vectors as places on an unfolded octahedron, from -1 to 1 in both coordinates (Cigolle et
// al., "A Survey of Efficient Representations for Independent Unit Vectors").
#pragma once

#include "base/vectors.h"

namespace aqp {

// Between the lower half of the octahedron and the corners of the square, either way.
inline vec2 fold_octahedron(const vec2& p) {
  return {std::copysign(1 - std::abs(p.y), p.x), std::copysign(1 - std::abs(p.x), p.y)};
}

inline vec2 to_octahedral(const vec3& direction) {
  const float sum = std::abs(direction.x) + std::abs(direction.y) + std::abs(direction.z);
  if (sum == 0) return vec2(0);
  const vec2 p = vec2(direction) / sum;
  return direction.z < 0 ? fold_octahedron(p) : p;
}

inline vec3 from_octahedral(const vec2& p) {
  const float z = 1 - std::abs(p.x) - std::abs(p.y);
  return glm::normalize(vec3(z < 0 ? fold_octahedron(p) : p, z));
}

}  // namespace aqp
