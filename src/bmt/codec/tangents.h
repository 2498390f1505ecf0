// A predicted position is often far off along the surface, and seldom across it. So its residual
// can be stored as its parts along the two axes nearest to the tangent plane, and its height above
// that plane along the third.
#pragma once

#include "bmt/codec/prediction.h"

namespace aqp::bmt::codec {

// These fix the format. The planes of one block of vertices are found from the positions before
// it, so that none waits for another.
inline constexpr size_t tangent_block = 32;
// An edge is cut to so many bits, with its sign, after the lowest `edge_shift` are dropped.
inline constexpr uint32_t edge_bits = 10;
inline constexpr uint32_t most_edge_shift = value_bits - edge_bits;

struct Tangents {
  const Lanes* positions;
  const Stencil* stencils;
  uint32_t edge_shift;

  // For the residuals of the block that starts at vertex `first`, which is not 0.
  void from_axes(uint32_t first, std::span<Lanes, tangent_block> residuals) const;
  void to_axes(uint32_t first, std::span<Lanes, tangent_block> residuals) const;
};

}  // namespace aqp::bmt::codec
