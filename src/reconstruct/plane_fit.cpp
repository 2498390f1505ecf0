#include "reconstruct/plane_fit.h"

#include <vector>

#include <Eigen/Eigenvalues>

namespace aqp::reconstruct {

PlaneFit fit_plane(std::span<const vec3> points) {
  const auto count = static_cast<double>(points.size());
  dvec3 center(0);
  for (const vec3& point : points) center += point;
  center /= count;
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
  for (const vec3& point : points) {
    const Eigen::Vector3d offset(point.x - center.x, point.y - center.y, point.z - center.z);
    covariance.noalias() += offset * offset.transpose();
  }
  // The iterative solver, because the closed form's sines differ from one processor to another.
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(covariance / count);
  const Eigen::Vector3d normal = solver.eigenvectors().col(0);
  const Eigen::Vector3d variances = solver.eigenvalues().cwiseMax(0);
  return {center, {normal[0], normal[1], normal[2]}, {variances[0], variances[1], variances[2]}};
}

PlaneFit fit_plane_near(const vec3& place, size_t count, const PointIndex& index,
                        std::span<const vec3> points) {
  std::vector<PointIndex::Neighbor> room(count);
  std::vector<vec3> near;
  near.reserve(count);
  for (const auto& neighbor : index.nearest(place, room)) near.push_back(points[neighbor.index]);
  return fit_plane(near);
}

}  // namespace aqp::reconstruct
