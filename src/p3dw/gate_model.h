// How likely each symbol is at a gate, from the lengths of the edges in front of it.
#pragma once

#include <algorithm>

#include "entropy/rans.h"
#include "p3dw/conquest.h"

namespace aqp::p3dw {

// What lies in front of a gate, but for which faces are conquered. It cannot change while it
// matters, so it is gathered for a whole wave at once, and the cache misses overlap.
struct Prospect {
  // Twins of the edges that a patch would have inside it: `side` if its valence is 4 or more, `far`
  // too if it is 5 (unless both signs are plus), and all three if it is 6.
  uint32_t side, far, near;
  GateSigns signs;
  uint8_t any, five, six;  // how likely those are, as grades
};

class GateModel {
 public:
  using Decimation = SymbolModel<2 + most_valence - least_valence>;

  // The edges that decimation made are long beside those around them. The weights are those of a
  // logistic regression, which are much the same for every scan.
  static Prospect survey(const HalfEdges& edges, uint32_t gate, GateSigns signs) {
    // By the turn from an edge to the one after it or before it, which spares a branch.
    static constexpr std::array<std::array<uint32_t, 3>, 2> turns{{{1, 1, -2u}, {2, -1u, -1u}}};
    const bool is_left = signs == head_minus;
    const uint32_t own = gate + turns[is_left][HalfEdges::corner(gate)];
    const uint32_t side = edges.twin(own);
    const uint32_t far = edges.twin(side + turns[!is_left][HalfEdges::corner(side)]);
    const uint32_t near = edges.twin(side + turns[is_left][HalfEdges::corner(side)]);
    const int s = edges.length(own), f = edges.length(far), n = edges.length(near);
    const int behind = perimeter(edges, own) - s, past_far = perimeter(edges, far) - f;
    const int beyond = past_far + perimeter(edges, near) - n;
    return {side,
            far,
            near,
            signs,
            grade((8 * s - 2 * behind - beyond) >> 4),
            grade((2 * f - past_far) >> 2),
            grade((6 * s + 4 * f + 8 * n - 3 * (behind + beyond)) >> 4)};
  }

  Decimation& decimation(const Prospect& prospect, const Front& front) {
    const int near_is_free = !front.is_conquered(prospect.near);
    const int five = 1 + prospect.five / 2, six = 1 + grades / 2 + prospect.six;
    const int reach = !front.is_conquered(prospect.far) * (five + near_is_free * (six - five));
    return decimation_[((prospect.signs == plus_plus) * reaches + reach) * grades + prospect.any];
  }

  // A face that lost its vertex is large beside its neighbours.
  SymbolModel<2>& cleansing(const HalfEdges& edges, uint32_t gate) {
    int score = 3 * perimeter(edges, gate);
    for (const uint32_t twin : edges.faces[HalfEdges::face(gate)].twins)
      score -= perimeter(edges, twin);
    return cleansing_[grade(score >> 3)];
  }

  void age() {
    for (auto& model : cleansing_) model.age();
    for (auto& model : decimation_) model.age();
  }

 private:
  static constexpr int grades = 8;
  static constexpr int reaches = 1 + grades / 2 + grades;

  static uint8_t grade(int score) {
    return static_cast<uint8_t>(std::min(std::max(score + grades / 2, 0), grades - 1));
  }
  // Of logarithms, in the face of `edge`.
  static int perimeter(const HalfEdges& edges, uint32_t edge) {
    const std::array<Length, 4>& lengths = edges.faces[HalfEdges::face(edge)].lengths;
    return lengths[0] + lengths[1] + lengths[2];
  }

  std::array<SymbolModel<2>, grades> cleansing_;
  std::array<Decimation, 2 * reaches * grades> decimation_;
};

}  // namespace aqp::p3dw
