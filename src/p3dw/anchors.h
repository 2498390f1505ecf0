// A scanner samples on a lattice. A vertex is then seldom at the centre of its ring, but very near
// the middle of one of its diagonals, or the point that makes a parallelogram with three neighbours
// on it. The encoder says which such anchor it is.
#pragma once

#include "p3dw/ring_frame.h"

namespace aqp::p3dw {

struct Anchor {
  std::array<uint8_t, 3> places;
  std::array<int8_t, 3> halves;  // their weights

  bool is_parallelogram() const { return halves[2] != 0; }
};

// The first stands for the ring's centre.
template <int Valence>
inline constexpr auto anchors = [] {
  std::array<Anchor, 1 + Valence*(Valence - 3) / 2 + (Valence > 4 ? Valence : 0)> list{};
  size_t count = 1;
  const auto place = [](int i) { return static_cast<uint8_t>(i % Valence); };
  for (int i = 0; i < Valence; ++i) {
    for (int j = i + 2; j < Valence - (i == 0); ++j) {
      list[count++] = {{place(i), place(j), 0}, {1, 1, 0}};
    }
  }
  for (int i = 0; count < list.size(); ++i) {
    list[count++] = {{place(i), place(i + 1), place(i + 2)}, {2, -2, 2}};
  }
  return list;
}();

// The areas of a ring's ears do not change with the lattice's slant, and tell its figures apart.
struct Figure {
  static constexpr int grades = 3;

  int turn;     // the place of the least ear, from which anchors are counted
  int context;  // by how small that is, and by where the greatest is; below grades x the valence
};

template <int Valence>
[[gnu::always_inline]] inline Figure figure_of(const RingFrame<Valence>& ring) {
  const int64_t scale = ring.area < 0 ? -8 : 8;  // the low bits take the place
  int64_t least = INT64_MAX, most = INT64_MIN;
  for (int i = 0; i < Valence; ++i) {
    const int before = (i + Valence - 1) % Valence, after = (i + 1) % Valence;
    const int64_t ear = (ring.x[i] - ring.x[before]) * (ring.y[after] - ring.y[i]) -
                        (ring.y[i] - ring.y[before]) * (ring.x[after] - ring.x[i]);
    least = std::min(least, scale * ear + i);
    most = std::max(most, scale * ear + i);
  }
  const int64_t area = std::abs(ring.area), share = (least >> 3) * (Valence < 6 ? 16 : 32);
  const auto apart = static_cast<uint32_t>((most & 7) - (least & 7) + Valence) % Valence;
  return {static_cast<int>(least & 7),
          Figure::grades * static_cast<int>(apart) + (share >= area) + (share >= 3 * area)};
}

// From the ring's origin, in halves of a cell.
template <int Valence>
std::array<int64_t, 2> place_of(const Anchor& anchor, const RingFrame<Valence>& ring, int turn) {
  std::array<int64_t, 2> sum{};
  for (int k = 0; k < 3; ++k) {
    sum[0] += anchor.halves[k] * ring.x[turn + anchor.places[k]];
    sum[1] += anchor.halves[k] * ring.y[turn + anchor.places[k]];
  }
  return sum;
}

// An encoder's choice for the vertex at `offset`. An anchor is taken to scatter its vertices
// closely, with a long tail, and the centre widely. So an anchor that is near only by luck falls
// out of use.
template <int Valence, class Model>
uint32_t likeliest_anchor(const RingFrame<Valence>& ring, int turn, const Model& model,
                          const dvec2& offset) {
  // The ring's area, as a multiple of the variance of each.
  constexpr double anchor_closeness = 4000, centre_closeness = 120;
  const auto likelihood = [&](uint32_t anchor, const dvec2& place, double closeness) {
    const double variance = static_cast<double>(std::abs(ring.area)) / closeness + 0.5;
    const double spread = variance + squared_length(place - offset);
    return model.frequency(anchor) * variance / (spread * spread);
  };
  dvec2 centre(0);
  for (int i = 0; i < Valence; ++i) centre += dvec2(ring.x[i], ring.y[i]) / double{Valence};
  uint32_t best = 0;
  double highest = likelihood(0, centre, centre_closeness);
  for (uint32_t anchor = 1; anchor < anchors<Valence>.size(); ++anchor) {
    const auto [x, y] = place_of(anchors<Valence>[anchor], ring, turn);
    const double own = likelihood(anchor, dvec2(x, y) / 2.0, anchor_closeness);
    if (own > highest) best = anchor;
    highest = std::max(highest, own);
  }
  return best;
}

}  // namespace aqp::p3dw
