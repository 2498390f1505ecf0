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
    uint32_t focus, previous, behind, ahead;
  };

  std::array<Weights, context_count> weights_;
};

// The tangent planes at four vertices in a row. A predicted position is often far off along the
// surface, and seldom across it. So a residual is stored as its parts along the two axes nearest to
// the plane, and its height above the plane along the third.
class Tangents {
 public:
  static constexpr uint32_t count = 4;
  // An edge is cut to so many bits, with its sign, after the lowest `edge_shift` are dropped.
  static constexpr uint32_t edge_bits = 10;
  static constexpr uint32_t most_edge_shift = value_bits - edge_bits;
  using Batch = std::array<Lanes, count>;

  // `positions` has those before `first`, and then zeros for this batch.
  Tangents(const Lanes* positions, const Stencil* stencils, size_t first, uint32_t edge_shift) {
    Batch across, along;
    for (size_t i = 0; i < count; ++i) {
      const Stencil& stencil = stencils[first + i];
      across[i] = positions[stencils[stencil.focus].focus] - positions[stencil.focus];
      along[i] = positions[stencil.ahead] - positions[stencil.behind];
    }
    const auto cut = [&](Lanes edge) {
      return as_floats(as_signed(edge << (32 - edge_bits - edge_shift)) >> (32 - edge_bits));
    };
    const Batch u = transpose(across), v = transpose(along);
    const FloatLanes ux = cut(u[0]), uy = cut(u[1]), uz = cut(u[2]);
    const FloatLanes vx = cut(v[0]), vy = cut(v[1]), vz = cut(v[2]);
    set_normals(uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx);
  }

  Batch from_axes(const Batch& residuals) const {
    const auto [x, y, z, unused] = transpose(residuals);
    const Lanes a = choose(y, z, x), b = choose(z, x, y);
    return transpose({a, b, choose(x, y, z) + rise(a, b), Lanes{}});
  }

  Batch to_axes(const Batch& residuals) const {
    const auto [a, b, height, unused] = transpose(residuals);
    const Lanes c = height - rise(a, b);
    return transpose({choose(c, b, a), choose(a, c, b), choose(b, a, c), Lanes{}});
  }

 private:
  static constexpr uint32_t slope_shift = 6;

  static Batch transpose(const Batch& rows) {
    const Lanes low01 = __builtin_shufflevector(rows[0], rows[1], 0, 4, 1, 5);
    const Lanes low23 = __builtin_shufflevector(rows[2], rows[3], 0, 4, 1, 5);
    const Lanes high01 = __builtin_shufflevector(rows[0], rows[1], 2, 6, 3, 7);
    const Lanes high23 = __builtin_shufflevector(rows[2], rows[3], 2, 6, 3, 7);
    return {__builtin_shufflevector(low01, low23, 0, 1, 4, 5),
            __builtin_shufflevector(low01, low23, 2, 3, 6, 7),
            __builtin_shufflevector(high01, high23, 0, 1, 4, 5),
            __builtin_shufflevector(high01, high23, 2, 3, 6, 7)};
  }

  // By the axis that is nearest to the normal.
  template <class Vector>
  Vector choose(Vector if_x, Vector if_y, Vector if_z) const {
    return faces_z_ ? if_z : faces_y_ ? if_y : if_x;
  }

  // The format is in integers. These floats hold whole numbers up to 2^19, so their products and
  // their truncated quotients are exactly those of integers, and vectors can divide them.
  void set_normals(FloatLanes x, FloatLanes y, FloatLanes z) {
    const auto size = [](FloatLanes part) { return std::bit_cast<SignedLanes>(part) & INT32_MAX; };
    faces_y_ = size(y) > size(x);
    faces_z_ = size(z) > (size(y) > size(x) ? size(y) : size(x));
    const FloatLanes largest = choose(x, y, z);
    const FloatLanes divisor = (largest == 0 ? FloatLanes{} + 1 : largest) / (1 << slope_shift);
    slope_a_ = as_unsigned(__builtin_convertvector(choose(y, z, x) / divisor, SignedLanes));
    slope_b_ = as_unsigned(__builtin_convertvector(choose(z, x, y) / divisor, SignedLanes));
  }

  Lanes rise(Lanes a, Lanes b) const {
    const Lanes sum = slope_a_ * a + slope_b_ * b + (1u << slope_shift >> 1);
    return as_unsigned(as_signed(sum) >> slope_shift);
  }

  SignedLanes faces_y_, faces_z_;
  Lanes slope_a_, slope_b_;
};

enum class Meaning { positions, other };

// One value for each stencil, and at least one. Only positions can have tangent planes.
void encode_values(const Values& values, const Stencils& stencils, Meaning meaning,
                   ByteWriter& writer);
Values decode_values(ByteReader& reader, const Stencils& stencils);

}  // namespace aqp::bmt::codec
