// The largest things that we read. aqp(7) states them for users.
#pragma once

#include <cstdint>

namespace aqp::limits {

// Half-edges are numbered in 32 bits, three to a triangle.
inline constexpr uint64_t triangles = 1'400'000'000;
inline constexpr uint64_t vertices = 2'000'000'000;

inline constexpr uint32_t image_side = 32'768;

// Patches in an abstract domain, and samples in one level of all of them.
inline constexpr uint32_t patches = 1'500'000;
inline constexpr uint64_t patch_samples = 150'000'000;

}  // namespace aqp::limits
