// Binary STL: a comment, a count, and for each facet a normal, three corners and 16 spare bits.
#pragma once

#include <array>

#include "base/vectors.h"

namespace aqp::stl {

using Corners = std::array<vec3, 3>;

inline constexpr size_t comment_size = 80;
inline constexpr size_t header_size = comment_size + sizeof(uint32_t);
inline constexpr size_t corners_offset = sizeof(vec3);
inline constexpr size_t spare_offset = corners_offset + sizeof(Corners);
inline constexpr size_t facet_size = spare_offset + sizeof(uint16_t);

}  // namespace aqp::stl
