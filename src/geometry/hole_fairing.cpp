// Least squares on the Laplacian, with the weights of Floater, "Mean Value Coordinates". They are
// positive however bad the triangles, and leave a flat patch exactly as it is.
#include <Eigen/SparseCholesky>

#include "geometry/hole_patch.h"

namespace aqp {
namespace {

// One equation for each point: that it be the weighted mean of its neighbours. The unknowns are the
// values at the points inside the rim.
class Laplacian {
 public:
  Laplacian(const HolePatch& patch, std::span<const vec4> values)
      : patch_(patch),
        values_(values),
        known_(Eigen::MatrixX4d::Zero(static_cast<Eigen::Index>(patch.points.size()), 4)) {}

  // Enters the patch's triangles into the equations of the points from `first` on.
  void add_patch(uint32_t first) {
    for (const Triangle& triangle : patch_.triangles) {
      for (size_t k = 0; k < 3; ++k) {
        const uint32_t v = triangle[k], a = triangle[(k + 1) % 3], b = triangle[(k + 2) % 3];
        if (v < first) continue;
        const dvec2 weights = add_corner(v, patch_.points[a], patch_.points[b]);
        add_term(v, a, weights[0]);
        add_term(v, b, weights[1]);
      }
    }
  }

  // Enters the mesh's triangles into the equations of the rim. The values must be positions.
  void add_fans() {
    for (uint32_t v = 0; v < patch_.rim; ++v) {
      const std::vector<vec3>& fan = patch_.fans[v];
      for (size_t i = 0; i + 1 < fan.size(); ++i) {
        const dvec2 weights = add_corner(v, fan[i], fan[i + 1]);
        add_known(v, vec4(fan[i], 0), weights[0]);
        add_known(v, vec4(fan[i + 1], 0), weights[1]);
      }
    }
  }

  // The values of all points; the ones given if the system has no solution.
  std::vector<vec4> solve() const {
    const Eigen::Index unknowns = known_.rows() - patch_.rim;
    Eigen::SparseMatrix<double> matrix(known_.rows(), unknowns);
    matrix.setFromTriplets(terms_.begin(), terms_.end());
    const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> normal_equations(matrix.transpose() *
                                                                              matrix);
    std::vector<vec4> result(values_.begin(), values_.end());
    if (normal_equations.info() != Eigen::Success) return result;
    const Eigen::MatrixX4d solution = normal_equations.solve(-(matrix.transpose() * known_));
    if (!solution.allFinite()) return result;
    for (Eigen::Index i = 0; i < unknowns; ++i) {
      result[patch_.rim + static_cast<size_t>(i)] = {solution(i, 0), solution(i, 1), solution(i, 2),
                                                     solution(i, 3)};
    }
    return result;
  }

 private:
  // The weights of a and b for the corner at v, whose own term is entered here.
  dvec2 add_corner(uint32_t v, const vec3& a, const vec3& b) {
    const dvec3 to_a = dvec3(a) - dvec3(patch_.points[v]),
                to_b = dvec3(b) - dvec3(patch_.points[v]);
    const dvec2 lengths(glm::length(to_a), glm::length(to_b));
    if (lengths[0] == 0 || lengths[1] == 0) return dvec2(0);
    // Bounded, so that a corner of nearly a half turn does not outweigh all else.
    const double half_tangent = glm::length(to_a / lengths[0] - to_b / lengths[1]) /
                                std::max(glm::length(to_a / lengths[0] + to_b / lengths[1]), 0.1);
    const dvec2 weights = half_tangent / lengths;
    add_term(v, v, -weights[0] - weights[1]);
    return weights;
  }

  void add_term(uint32_t equation, uint32_t point, double weight) {
    if (point < patch_.rim) {
      add_known(equation, values_[point], weight);
    } else {
      terms_.emplace_back(equation, point - patch_.rim, weight);
    }
  }

  void add_known(uint32_t equation, const vec4& value, double weight) {
    known_.row(equation) += weight * Eigen::RowVector4d(value.x, value.y, value.z, value.w);
  }

  const HolePatch& patch_;
  std::span<const vec4> values_;
  std::vector<Eigen::Triplet<double>> terms_;
  Eigen::MatrixX4d known_;
};

}  // namespace

void fair_patch(HolePatch& patch) {
  if (patch.points.size() == patch.rim) return;
  std::vector<vec4> positions;
  Box box;
  for (const vec3& point : patch.points) {
    positions.emplace_back(point, 0);
    box.add(point);
  }
  Laplacian laplacian(patch, positions);
  laplacian.add_patch(0);
  laplacian.add_fans();
  const std::vector<vec4> faired = laplacian.solve();

  // A rim of slivers can throw the patch far out, and then it is better left flat.
  for (size_t v = patch.rim; v < faired.size(); ++v) {
    if (glm::distance(faired[v], positions[v]) > box.diagonal() / 2) return;
  }
  for (size_t v = patch.rim; v < faired.size(); ++v) patch.points[v] = faired[v];
}

void blend_from_rim(const HolePatch& patch, std::vector<vec4>& values) {
  if (patch.points.size() == patch.rim) return;
  values.resize(patch.points.size(), values.front());
  Laplacian laplacian(patch, values);
  laplacian.add_patch(patch.rim);
  values = laplacian.solve();
}

}  // namespace aqp
