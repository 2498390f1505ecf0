// One channel of one patch's coefficients, and the neighbours that a coefficient has in it.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "aqp/patch_grid.h"

namespace aqp {

// With a margin of zeros, which Neighbors never reaches past.
template <class T>
class Plane {
 public:
  static ptrdiff_t stride_for(int cells) { return cells + 1 + 2 * margin; }

  // True until it is allocated; all its values then count as zero.
  bool empty() const { return values_.empty(); }
  void allocate(int cells) {
    stride_ = stride_for(cells);
    values_.resize(static_cast<size_t>(stride_ * stride_));
  }
  void clear() { std::fill(values_.begin(), values_.end(), T()); }

  T* at(ivec2 sample) { return &values_[index(sample)]; }
  const T* at(ivec2 sample) const { return &values_[index(sample)]; }

 private:
  static constexpr int margin = 2;

  size_t index(ivec2 sample) const {
    return static_cast<size_t>((sample.y + margin) * stride_ + sample.x + margin);
  }

  ptrdiff_t stride_ = 0;
  std::vector<T> values_;
};

// Sums of term(coefficient) over the edges around the edge a-b, whose coefficient is at x.
//
//         . - p - . - p - .       s  siblings: the other edges of its two triangles
//        / \     / \     / \      o  oblique: they leave its ends at 120 degrees
//           o   s   s   o         l  in line: they go on from its ends
//            \ /     \ /          p  beside: they run parallel to it
//     . - l - a - x - b - l - .
//                                 and likewise below.
class Neighbors {
 public:
  static std::array<Neighbors, 3> of_each_direction(ptrdiff_t stride) {
    return {{{0, stride}, {1, stride}, {2, stride}}};
  }

  auto siblings(const auto* x, const auto& term) const {
    return both(x, left_, term) + both(x, left_ - along_, term);
  }
  auto oblique(const auto* x, const auto& term) const {
    return both(x, left_ + along_, term) + both(x, left_ - 2 * along_, term);
  }
  auto in_line(const auto* x, const auto& term) const { return both(x, 2 * along_, term); }
  auto beside(const auto* x, const auto& term) const {
    return both(x, 2 * left_, term) + both(x, 2 * (left_ - along_), term);
  }

 private:
  Neighbors(size_t direction, ptrdiff_t stride)
      : along_(lattice_ring[direction].y * stride + lattice_ring[direction].x),
        left_(lattice_ring[direction + 1].y * stride + lattice_ring[direction + 1].x) {}

  template <class T, class Term>
  static auto both(const T* x, ptrdiff_t offset, const Term& term) {
    return term(x[offset]) + term(x[-offset]);
  }

  ptrdiff_t along_;
  ptrdiff_t left_;
};

}  // namespace aqp
