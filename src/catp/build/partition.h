// Which diamonds are split: from the top down, each that has an overfull tetrahedron, and with it
// all that it depends on, so that the tetrahedra meet face to face.
#pragma once

#include <span>
#include <unordered_set>
#include <vector>

#include "catp/tetrahedron.h"

namespace aqp::catp {

// In the outer tetrahedron, of a place that need not be whole.
glm::dvec4 outer_weights(const dvec3& place);

// How much nearer a point is to corner 0 than to the far end; so it is in side 0 if this is
// positive. It is zero only on the edge opposite the spine: any other tie is broken in a way that
// the whole diamond agrees on. So no vertex of the source lies in a face.
inline double lean(const Tetrahedron& tetrahedron, const glm::dvec4& weights, int far) {
  constexpr double hair = 1e-12;
  const double difference = weights[0] - (far == 3   ? weights[3]
                                          : far == 2 ? weights[2]
                                                     : weights[1]);
  if (difference != 0 || weights[0] == 0) return difference;
  return (comes_before(tetrahedron.corners[0], tetrahedron.corners[far]) ? hair : -hair) *
         weights[0];
}

// In the half on that side, whose corners are as Tetrahedron::half has them.
inline glm::dvec4 half_weights(const glm::dvec4& w, int far, int side, double lean) {
  using W = glm::dvec4;
  if (far == 3) return side == 0 ? W(lean, w[1], w[2], 2 * w[3]) : W(w[1], w[2], -lean, 2 * w[0]);
  if (far == 2) return side == 0 ? W(lean, w[1], 2 * w[2], w[3]) : W(w[1], -lean, 2 * w[0], w[3]);
  return side == 0 ? W(lean, 2 * w[1], w[2], w[3]) : W(-lean, 2 * w[0], w[2], w[3]);
}

// Of the deepest tetrahedron that holds it.
Path deepest_path(const dvec3& place);

class Partition {
 public:
  struct Branch {
    Tetrahedron tetrahedron;
    int far = 0;
    uint32_t halves = none;  // the first of the two, if it is split
  };

  // `samples` are deepest paths, of which a tetrahedron is to hold at most `most_samples`.
  Partition(std::vector<Path> samples, size_t most_samples);

  bool is_split(const ivec3& center) const;
  // The first is the outer tetrahedron.
  const std::vector<Branch>& branches() const { return branches_; }

 private:
  void split_overfull(const Tetrahedron& tetrahedron, std::span<const Path> samples, size_t most);
  void split(const ivec3& center);

  std::unordered_set<uint64_t> split_;  // Morton codes
  std::vector<Branch> branches_;
};

}  // namespace aqp::catp
