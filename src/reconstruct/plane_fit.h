// The plane that fits some points best, by principal components.
#pragma once

#include <span>

#include "geometry/point_index.h"

namespace aqp::reconstruct {

struct PlaneFit {
  vec3 center{0};
  vec3 normal{0, 0, 1};  // of either sign
  dvec3 variances{0};    // rising: along the normal, across the points, and along them

  // From 0 where the points lie in one plane, to 1 where they prefer none: in a ball, or on a line.
  float roughness() const {
    constexpr double thinnest = 0.01;
    const double floor = thinnest * variances[2];
    return floor > 0 ? static_cast<float>((variances[0] + floor) / (variances[1] + floor)) : 1;
  }
};

PlaneFit fit_plane(std::span<const vec3> points);
// To as many as `count` of `points`, which `index` holds, that are nearest to `place`.
PlaneFit fit_plane_near(const vec3& place, size_t count, const PointIndex& index,
                        std::span<const vec3> points);

}  // namespace aqp::reconstruct
