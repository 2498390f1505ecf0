// The vector types, under the names that the shaders use too.
#pragma once

#include <cmath>
#include <cstdint>
#include <type_traits>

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

// Room for the products of coordinates on a grid.
using Long3 = glm::vec<3, int64_t>;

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

// GLM has it only for floats.
template <class Whole>
  requires std::is_integral_v<Whole>
glm::vec<3, Whole> whole_cross(const glm::vec<3, Whole>& a, const glm::vec<3, Whole>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// Both give the first of equals, which some formats depend on.
template <class Vector>
int greatest_axis(const Vector& v) {
  return int{v.x < glm::max(v.y, v.z)} << int{v.y < v.z};
}
template <class Vector>
int longest_axis(const Vector& v) {
  return greatest_axis(glm::abs(v));
}

// The same for equal positions and for no others. Adding zero makes one of the two zeros.
inline ivec3 position_key(const vec3& position) {
  return glm::floatBitsToInt(position + 0.0f);
}

}  // namespace aqp
