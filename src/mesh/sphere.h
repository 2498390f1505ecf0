#pragma once

#include "base/vectors.h"

namespace aqp {

struct Sphere {
  dvec3 center{0};
  double radius = 0;
};

// The smallest that holds both.
inline Sphere enclose(const Sphere& a, const Sphere& b) {
  const double apart = glm::distance(a.center, b.center);
  if (apart + b.radius <= a.radius) return a;
  if (apart + a.radius <= b.radius) return b;
  const double radius = (apart + a.radius + b.radius) / 2;
  return {a.center + (b.center - a.center) * ((radius - a.radius) / apart), radius};
}

}  // namespace aqp
