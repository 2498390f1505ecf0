// What the source looks like over a piece of the coarse mesh, in sums that add up the tree.
#pragma once

#include "apo/octree.h"

namespace aqp::apo {

struct Moments {
  float area = 0;
  vec3 normal_sum{0};      // of area x normal
  vec3 color{0};           // the mean
  float color_spread = 0;  // of area x squared distance from that

  static Moments of(const Appearance& look, float area) {
    return {area, area * look.normal, look.color, 0};
  }

  void add(const Moments& other) {
    const vec3 change = other.color - color;
    const float share = other.area / (area + other.area);
    color_spread += other.color_spread + area * share * squared_length(change);
    color += share * change;
    normal_sum += other.normal_sum;
    area += other.area;
  }

  vec3 normal() const { return normalize_or(normal_sum, vec3(0, 0, 1)); }
  // The L2,1 metric of Cohen-Steiner et al., "Variational Shape Approximation": the integral of the
  // squared distance of the normals from their mean.
  float normal_spread() const { return 2 * (area - glm::length(normal_sum)); }
};

}  // namespace aqp::apo
