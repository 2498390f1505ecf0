// The vector types, under the names that the shaders use too.
#pragma once

#include <cstdint>

#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>

namespace aqp {

using glm::dvec2;
using glm::dvec3;
using glm::ivec2;
using glm::ivec3;
using glm::vec2;
using glm::vec3;
using glm::vec4;

// sRGB, with straight alpha.
using Rgb = glm::vec<3, uint8_t>;
using Rgba = glm::vec<4, uint8_t>;

// "No such vertex, triangle, half-edge..."
inline constexpr uint32_t none = UINT32_MAX;

template <class Vector>
auto squared_length(const Vector& v) {
  return glm::dot(v, v);
}

// Safe for vectors whose squared length would overflow or vanish in a float.
inline vec3 normalize_or(const dvec3& v, const vec3& fallback) {
  const double length = glm::length(v);
  return length > 0 && std::isfinite(length) ? vec3(v / length) : fallback;
}

}  // namespace aqp
