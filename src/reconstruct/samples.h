// The oriented samples that the surface is fitted to.
#pragma once

#include <span>
#include <vector>

#include "base/report.h"
#include "mesh/mesh.h"

namespace aqp::reconstruct {

// Distinct points, in a Z-order.
struct Samples {
  std::vector<vec3> positions;
  std::vector<vec3> normals;  // of unit length, or zero where unknown
  std::vector<Rgba> colors;   // may be absent
  std::vector<float> areas;   // how much surface each stands for; absent until estimated

  uint32_t count() const { return static_cast<uint32_t>(positions.size()); }
  // Sample i becomes what number sources[i] was.
  void select(std::span<const uint32_t> sources);
};

// The vertices, whatever triangles there are.
Samples samples_of_cloud(Mesh cloud, Report& report);
// About `count` places, uniform by area, with the normals of their triangles.
Samples samples_of_surface(const Mesh& mesh, size_t count);

Box bounds(std::span<const vec3> points);

// The value that `fraction` of the values do not exceed. There must be some.
float quantile(std::vector<float> values, double fraction);

}  // namespace aqp::reconstruct
