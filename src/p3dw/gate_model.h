// How likely each symbol is at a gate, from the lengths of the edges in front of it.
#pragma once

#include <algorithm>

#include "entropy/rans.h"
#include "p3dw/conquest.h"

namespace aqp::p3dw {

// Like Length, it is no plain byte.
enum Grade : uint8_t {};

// What lies in front of a gate, but for which faces are conquered. It cannot change while it
// matters, so it is gathered for a whole wave at once.
struct Prospect {
  // Twins of the edges that a patch would have inside it: `side` if its valence is 4 or more, `far`
  // too if it is 5 (unless both signs are plus), and all three if it is 6.
  uint32_t side, far, near;
  GateSigns signs;
  Grade any, five, six;  // how likely those are
};

class GateModel {
 public:
  using Decimation = SymbolModel<2 + most_valence - least_valence>;

  // A prospect reaches three faces deep, and the last of them are new to the cache. So a block of
  // gates goes one face further at a time, and their misses overlap.
  static void survey(const HalfEdges& edges, const Front& front, std::span<const uint32_t> wave,
                     Prospect* prospects) {
    constexpr size_t block_size = 64;
    for (size_t first = 0; first < wave.size(); first += block_size) {
      const auto block = std::span(prospects + first, std::min(block_size, wave.size() - first));
      for (size_t i = first; Prospect & prospect : block) {
        const uint32_t gate = wave[i++];
        prospect.signs = front.signs_at(edges, gate);
        prospect.side = edges.twin(turn(gate, prospect.signs == head_minus));
        edges.prefetch(prospect.side);
      }
      for (Prospect& prospect : block) {
        prospect.far = edges.twin(turn(prospect.side, prospect.signs != head_minus));
        prospect.near = edges.twin(turn(prospect.side, prospect.signs == head_minus));
        edges.prefetch(prospect.far);
        edges.prefetch(prospect.near);
      }
      for (size_t i = first + block_size; i < std::min(first + 2 * block_size, wave.size()); ++i) {
        edges.prefetch(wave[i]);
      }
      for (size_t i = first; Prospect & prospect : block) assess(edges, wave[i++], prospect);
    }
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

  // The edge after this one in its face, or the one before, with no branch.
  static uint32_t turn(uint32_t edge, bool is_backward) {
    static constexpr std::array<std::array<uint32_t, 4>, 2> turns{{{1, 1, -2u}, {2, -1u, -1u}}};
    return edge + turns[is_backward][HalfEdges::corner(edge)];
  }

  // The edges that decimation made are long beside those around them. The weights are those of a
  // logistic regression, which are much the same for every scan.
  static void assess(const HalfEdges& edges, uint32_t gate, Prospect& prospect) {
    const uint32_t far = prospect.far, near = prospect.near;
    const int s = edges.length(turn(gate, prospect.signs == head_minus));
    const int f = edges.length(far), n = edges.length(near);
    const int behind = perimeter(edges, gate) - s, past_far = perimeter(edges, far) - f;
    const int beyond = past_far + perimeter(edges, near) - n;
    prospect.any = grade((8 * s - 2 * behind - beyond) >> 4);
    prospect.five = grade((2 * f - past_far) >> 2);
    prospect.six = grade((6 * s + 4 * f + 8 * n - 3 * (behind + beyond)) >> 4);
  }

  static Grade grade(int score) {
    return static_cast<Grade>(std::min(std::max(score + grades / 2, 0), grades - 1));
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
