#pragma once

#include <limits>

#include "base/vectors.h"

namespace aqp {

// An axis-aligned box; empty until it is given a point.
struct Box {
  dvec3 lo{std::numeric_limits<double>::infinity()};
  dvec3 hi{-std::numeric_limits<double>::infinity()};

  void add(const dvec3& point) {
    lo = glm::min(lo, point);
    hi = glm::max(hi, point);
  }

  bool empty() const { return lo.x > hi.x; }
  dvec3 size() const { return empty() ? dvec3(0) : hi - lo; }
  dvec3 center() const { return empty() ? dvec3(0) : (lo + hi) / 2.0; }
  double diagonal() const { return glm::length(size()); }
  double longest_side() const { return glm::max(size().x, glm::max(size().y, size().z)); }
  Box moved(const dvec3& by) const { return {lo + by, hi + by}; }
};

}  // namespace aqp
