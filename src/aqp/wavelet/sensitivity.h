// What moving a sample costs in squared distance from the surface: the quadric of Garland and
// Heckbert, "Surface Simplification Using Quadric Error Metrics", at every level.
#pragma once

#include <vector>

#include "aqp/patch_grid.h"

namespace aqp {

// The mean of area x n n^T over some triangles, with n the unit normal and area relative to the
// lattice's mean.
struct SampleQuadric {
  vec3 squares{0};   // xx, yy, zz
  vec3 products{0};  // yz, zx, xy
  vec3 normal{0};    // the mean of area x n, in which the two sides of a thin part cancel

  float operator()(const vec3& d) const {
    return glm::dot(squares, d * d) + 2 * glm::dot(products, vec3(d.y * d.z, d.z * d.x, d.x * d.y));
  }
  float area() const { return squares.x + squares.y + squares.z; }

  SampleQuadric& operator+=(const SampleQuadric& other) {
    squares += other.squares;
    products += other.products;
    normal += other.normal;
    return *this;
  }
  friend SampleQuadric operator*(float factor, const SampleQuadric& q) {
    return {factor * q.squares, factor * q.products, factor * q.normal};
  }
};

// For each level, coarsest first, over the finest triangles under each sample's hat function.
using Sensitivity = std::vector<PatchGrid<SampleQuadric>>;
Sensitivity measure_sensitivity(PatchGrid<vec3> positions, double surface_area);

}  // namespace aqp
