// The oriented samples that the surface is fitted to.
#pragma once

#include <span>
#include <vector>

#include "base/report.h"
#include "mesh/mesh.h"

namespace aqp::reconstruct {

// Distinct points, in a Z-order.
struct Samples {
  // The input had sample i at origin + unit x positions[i]. The unit is a power of two that keeps
  // squares of distances in a float's range; the origin is zero unless floats would be too coarse.
  dvec3 origin{0};
  double unit = 1;
  std::vector<vec3> positions;
  std::vector<vec3> normals;  // of unit length, or zero where unknown
  std::vector<Rgba> colors;   // may be absent

  // Absent until they are estimated.
  std::vector<float> areas;            // how much surface each stands for
  std::vector<float> noise_variances;  // how far those around it scatter along their normals

  uint32_t count() const { return static_cast<uint32_t>(positions.size()); }
  // Sample i becomes what number sources[i] was.
  void select(std::span<const uint32_t> sources);
};

// Both give enough samples to outline a surface, with their areas, or else Fault::unsuitable.

// The vertices, whatever triangles there are, without repeats and outliers.
Samples samples_of_cloud(Mesh cloud, Report& report);
// About `count` places, uniform by area, with the normals of their triangles.
Samples samples_of_surface(const Mesh& mesh, size_t count);

Box bounds(std::span<const vec3> points);

// The value that `fraction` of the values do not exceed. There must be some.
float quantile(std::vector<float> values, double fraction);

}  // namespace aqp::reconstruct
