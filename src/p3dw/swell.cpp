#include "p3dw/swell.h"

#include <algorithm>

namespace aqp::p3dw {

// On a quadratic surface, the middle of an edge is below it by an eighth of (n1 - n0).(p1 - p0),
// and a triangle on the whole by the mean of that over its edges.
void swell(Mesh& mesh, double reach) {
  const std::vector<vec3> normals = vertex_normals(mesh);
  std::vector<dvec2> sums(normals.size(), dvec2(0));  // of depth times area, and of area
  for (const Triangle& triangle : mesh.triangles) {
    double depth = 0;
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t from = triangle[k], to = triangle[(k + 1) % 3];
      const dvec3 edge = dvec3(mesh.positions[to]) - dvec3(mesh.positions[from]);
      depth += glm::dot(dvec3(normals[to] - normals[from]), edge) / (8 * 3);
    }
    const double area = glm::length(area_vector(mesh.positions, triangle));
    for (const uint32_t vertex : triangle) sums[vertex] += dvec2(depth * area, area);
  }
  for (size_t v = 0; v < normals.size(); ++v) {
    if (sums[v].y == 0) continue;
    mesh.positions[v] +=
        normals[v] * static_cast<float>(std::clamp(sums[v].x / sums[v].y, -reach, reach));
  }
}

}  // namespace aqp::p3dw
