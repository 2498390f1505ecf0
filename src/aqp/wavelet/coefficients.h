// The entropy coding of one layer's coefficients.
#pragma once

#include <functional>

#include "aqp/wavelet/context.h"

namespace aqp {

// The chunk of a tile is one range-coded stream; the root's holds the corners and then level 1.
void encode_corners(RangeEncoder& encoder, std::span<const ivec3> corners, uint32_t vertex_count);
std::vector<ivec3> decode_corners(RangeDecoder& decoder, const PatchLayout& layout);

struct ExactCoefficient {
  vec3 value{0};   // in steps
  vec3 weight{0};  // what an error of one step costs, in bits
};

// Chooses integers and codes them. Each choice minimises weight x squared error + bits, with the
// probabilities of the moment.
std::vector<Coefficient> encode_tile(RangeEncoder& encoder, TileContext& context,
                                     const PatchGrid<ExactCoefficient>& exact);
// After each block it calls check(count so far), which may throw: no bytes at all can spell
// millions.
std::vector<Coefficient> decode_tile(RangeDecoder& decoder, TileContext& context,
                                     const std::function<void(size_t)>& check);

}  // namespace aqp
