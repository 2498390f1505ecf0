// The code of a vertex's point: the faces of its cell that it lies in, and then its coordinates in
// the lattice of what is left. The one most nearly along the normal comes last, since the other two
// and the surface's plane leave it little doubt.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "base/error.h"
#include "catp/residual_model.h"
#include "catp/tetrahedron.h"

namespace aqp::catp {

// What is known around a new vertex. Lengths and points have fraction_bits.
struct Surroundings {
  ivec3 target{0};          // where it is likely to be
  ivec3 target_in_face{0};  // the same, should it lie in a face
  ivec3 normal{0};
  int spacing = 0;
  std::array<CornerSet, 2> neighbors{};  // their carriers
};

struct CarriedPoint {
  ivec3 point;
  CornerSet carrier;
};

// The points of a carrier's plane, line or space, in Hermite's normal form.
struct CarrierLattice {
  ivec3 origin{0};
  // For each axis in turn, the least step forward along it that keeps the coordinates before it:
  // by 1 or 2, or zero if those fix this one.
  std::array<ivec3, 3> steps{};

  static int axis(int last_axis, int turn) { return (last_axis + 1 + turn) % 3; }

  CarrierLattice(const LocalTetrahedron& cell, CornerSet carrier, int last_axis) {
    std::array<ivec3, 4> edges{};
    size_t count = 0;
    for (int i = 0; i < 4; ++i) {
      if ((carrier & cell.corner(i)) != 0) edges[count++] = cell.corners[i];
    }
    const ivec3 corner = edges[--count];
    origin = weight_sum * corner;
    for (ivec3& edge : edges) edge -= corner;
    for (int turn = 0; turn < 3 && count != 0; ++turn) {
      const auto along = [&](const ivec3& v) { return at(v, axis(last_axis, turn)); };
      ivec3& step = edges[count - 1];
      for (ivec3& other : std::span(edges).first(count - 1)) {
        for (; along(other) != 0; std::swap(step, other))
          step -= other * (along(step) / along(other));
      }
      if (along(step) == 0) continue;
      steps[turn] = along(step) > 0 ? step : -step;
      --count;
    }
  }
};

class PointModel {
 public:
  // `cells` must outlive it.
  explicit PointModel(std::span<const LocalTetrahedron> cells) : cells_(cells) {
    for (const LocalTetrahedron& cell : cells) {
      for (int last = 0; last < 3; ++last) interiors_.emplace_back(cell, cell.all_corners(), last);
    }
    for (auto& by_distance : in_face_) {
      for (uint32_t d = 0; d <= far; ++d) by_distance[d] = guess(1, 1 + (1 << d * d / far));
    }
  }

  // Throws Fault::corrupt unless the result is in the cell.
  template <class Coder>
  CarriedPoint code(Coder& coder, const ivec3& actual, uint32_t number,
                    const Surroundings& around) {
    const LocalTetrahedron& cell = cells_[number];
    const CornerSet carrier = code_carrier(coder, cell.carrier(actual), cell, around);
    if (carrier == 0) fail_damaged("a vertex has no weight");
    const bool is_in_face = carrier != cell.all_corners();
    const int last = longest_axis(around.normal);
    const ivec3 target = is_in_face ? project(around.target_in_face, cell, carrier) : around.target;
    const CarrierLattice lattice =
        is_in_face ? CarrierLattice(cell, carrier, last) : interiors_[3 * number + last];

    ivec3 point = lattice.origin;
    for (int turn = 0; turn < 3; ++turn) {
      const int axis = CarrierLattice::axis(last, turn);
      const int halvings = at(lattice.steps[turn], axis) - 1;
      if (halvings < 0) continue;
      const bool is_last = turn == 2;
      const int prediction = within_frame(is_last ? height(point, axis, around) : at(target, axis));
      point += lattice.steps[turn] * residuals_[is_last][is_in_face].code(
                                         coder, (at(actual, axis) - at(point, axis)) >> halvings,
                                         (prediction - one * at(point, axis)) >> halvings,
                                         around.spacing >> (2 + is_last + halvings));
    }
    if (cell.carrier(point) != carrier) fail_damaged("a vertex is outside its tetrahedron");
    return {point, carrier};
  }

 private:
  // From a face, in quarters of the spacing; 0 is two of them outside it.
  static constexpr int far = 10;

  static int within_frame(int64_t coordinate) {
    return static_cast<int>(std::clamp<int64_t>(coordinate, -one * weight_sum, one * weight_sum));
  }

  template <class Coder>
  CornerSet code_carrier(Coder& coder, CornerSet actual, const LocalTetrahedron& cell,
                         const Surroundings& around) {
    const Weights volumes = cell.volumes(around.target, one);
    const int quarter = std::max(around.spacing * cell.volume() / 4, 1);
    const int least = std::min({volumes.x, volumes.y, volumes.z, volumes.w});
    if (least >= (far - 2) * quarter && !coder.code(in_far_face_, actual != cell.all_corners())) {
      return cell.all_corners();
    }
    CornerSet carrier = 0;
    for (int i = 0; i < 4; ++i) {
      const CornerSet corner = cell.corner(i);
      const int distance = std::clamp(at(volumes, i) / quarter + 2, 0, far);
      const int beside =
          ((around.neighbors[0] & corner) == 0) + ((around.neighbors[1] & corner) == 0);
      if (!coder.code(in_face_[beside][distance], (actual & corner) == 0)) carrier |= corner;
    }
    return carrier;
  }

  static ivec3 project(ivec3 target, const LocalTetrahedron& cell, CornerSet carrier) {
    for (int i = 0; i < 4; ++i) {
      if ((carrier & cell.corner(i)) != 0) continue;
      const ivec3& gradient = cell.gradient(i);
      target -= gradient * cell.volumes(target, one)[i] / static_cast<int>(dot(gradient, gradient));
    }
    return target;
  }

  // Along `axis`, of the plane through the target, over the point's other coordinates.
  static int64_t height(const ivec3& point, int axis, const Surroundings& around) {
    const int rise = at(around.normal, axis);
    if (rise == 0) return at(around.target, axis);
    ivec3 aside = one * point - around.target;
    at(aside, axis) = 0;
    return at(around.target, axis) - dot(aside, around.normal) / rise;
  }

  std::span<const LocalTetrahedron> cells_;
  std::vector<CarrierLattice> interiors_;  // for each cell and last axis
  BitModel in_far_face_ = guess(1, 256);
  std::array<std::array<BitModel, far + 1>, 3> in_face_;
  std::array<std::array<ResidualModel, 2>, 2> residuals_;
};

}  // namespace aqp::catp
