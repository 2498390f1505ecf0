// Positions, colours, UVs and scalars are all predicted alike: as a weighted sum of four earlier
// values. The paper's parallelogram is one choice of weights. The encoder fits them to the node,
// for each way that a vertex can sit among its neighbours (after Vasa and Brunnett, "Exploiting
// Connectivity to Improve the Tangential Part of Geometry Prediction").
#pragma once

#include <array>

#include "bmt/codec/lanes.h"
#include "bmt/codec/streams.h"

namespace aqp::bmt::codec {

// A vertex's place among the new ones of its fan. These fix the format.
enum class Place : uint32_t {
  only,
  first_of_two,
  last_of_two,
  first_of_three,
  second_of_three,
  last_of_three,
  first_of_many,
  amid_many,
  last_of_many,
  only_after_jump,  // the vertex before it by number is not its neighbour on the front
  first_after_jump,
  in_chain,  // it is in no fan, and follows the four before it
};
inline constexpr uint32_t place_count = static_cast<uint32_t>(Place::in_chain) + 1;
inline constexpr uint32_t variant_count = 16;
inline constexpr uint32_t context_count = place_count * variant_count;

// A context is a place and a variant.
constexpr uint32_t first_context(Place place) {
  return static_cast<uint32_t>(place) * variant_count;
}

// Three earlier vertices. The fourth is always the one just before.
struct Stencil {
  uint32_t focus, behind, ahead;
  uint32_t first_context;
};

struct Stencils {
  Scratch<Stencil> stencils;
  Bytes variants;      // for each vertex
  uint32_t chain = 0;  // so many vertices come before those of the fans

  uint32_t size() const { return static_cast<uint32_t>(stencils.size()); }
  uint32_t context(size_t v) const { return stencils[v].first_context + variants[v]; }
};

// With room for `extra` more, which are left unset.
Stencils chain_stencils(uint32_t count, uint32_t extra = 0);

// Weights are in 64ths, and that of the focus makes their sum one.
inline constexpr uint32_t weight_shift = 6;

// As it is stored. `key` is a context, or context_count plus a place for all of that place's.
struct WeightRule {
  uint8_t key;
  int8_t previous, behind, ahead;
};

class Predictor {
 public:
  explicit Predictor(std::span<const WeightRule> rules);

  // Its bits above value_bits mean nothing.
  Lanes predict(const Lanes* values, const Stencil& stencil, uint32_t variant,
                Lanes previous) const {
    const Weights& weights = weights_[stencil.first_context + variant];
    const Lanes sum = values[stencil.focus] * weights.focus +
                      values[stencil.behind] * weights.behind +
                      values[stencil.ahead] * weights.ahead + (1u << weight_shift >> 1);
    return (sum + previous * weights.previous) >> weight_shift;
  }

 private:
  struct Weights {
    Lanes focus, previous, behind, ahead;  // the same in each lane
  };

  alignas(sizeof(Weights)) std::array<Weights, context_count> weights_;
};

enum class Meaning { positions, other };

// One value for each stencil, and at least one. Only positions can have tangent planes.
void encode_values(const Values& values, const Stencils& stencils, Meaning meaning,
                   ByteWriter& writer);
Values decode_values(ByteReader& reader, const Stencils& stencils);

}  // namespace aqp::bmt::codec
