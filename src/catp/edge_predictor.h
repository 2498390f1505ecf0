// Predicts the point beyond a gate as a sum of the edges around it, with factors that follow the
// mesh by normalised least mean squares: parallelograms suit a regular mesh, and a step outward an
// irregular one.
#pragma once

#include <algorithm>
#include <array>

#include "catp/front.h"

namespace aqp::catp {

class EdgePredictor {
 public:
  using Edges = std::array<ivec3, 5>;

  // The gate; from its tail to the third corner of its triangle, and back along the front; on along
  // the front from its head; and `spacing` outward, across `normal`.
  static Edges edges_at(const Front& front, uint32_t gate, const ivec3& normal, int spacing) {
    constexpr int normal_size = 256;
    const ivec3 tail = front.point(front.tail(gate)), head = front.point(front.head(gate));
    const ivec3 outward =
        whole_cross(head - tail, rescaled(normal, normal_size, taxicab_length(normal)));
    return {head - tail, front.point(front.tail(previous_in_face(gate))) - tail,
            front.point(front.tail(front.previous(gate))) - tail,
            front.point(front.head(front.next(gate))) - head,
            (rescaled(outward, spacing, square_root(dot(outward, outward))) + one / 2) >>
                fraction_bits};
  }

  // From the gate's tail, with fraction_bits.
  ivec3 predict(const Edges& edges) const {
    ivec3 sum(0);
    for (size_t i = 0; i < edges.size(); ++i) sum += factors_[i] * edges[i];
    return sum >> (factor_bits - fraction_bits);
  }

  // `error` is the actual point less the prediction. An eighth of it is made good.
  void learn(const Edges& edges, const ivec3& error) {
    constexpr int rate_bits = 32;
    constexpr int shift = rate_bits + fraction_bits - factor_bits + 3;
    int64_t energy = one;
    for (const ivec3& edge : edges) energy += dot(edge, edge);
    const int64_t rate = (int64_t{1} << rate_bits) / energy;
    for (size_t i = 0; i < edges.size(); ++i) {
      const int64_t change = (dot(error, edges[i]) * rate + (1 << (shift - 1))) >> shift;
      factors_[i] = static_cast<int>(std::clamp<int64_t>(factors_[i] + change, -largest, largest));
    }
  }

 private:
  static constexpr int factor_bits = 12;
  static constexpr int largest = 2 << factor_bits;
  static constexpr int sixteenth = 1 << (factor_bits - 4);

  // Where scans of all kinds settle.
  std::array<int, 5> factors_{12 * sixteenth, -3 * sixteenth, 4 * sixteenth, sixteenth,
                              7 * sixteenth};
};

}  // namespace aqp::catp
