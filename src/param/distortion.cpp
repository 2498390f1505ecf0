#include "param/distortion.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"
#include "mesh/domain.h"
#include "mesh/topology.h"

namespace aqp::param {
namespace {

// Integrals over some triangles.
struct Sums : Distortion {
  void operator+=(const Sums& other) {
    area += other.area;
    angle += other.angle;
    l2_stretch += other.l2_stretch;
    max_stretch = std::max(max_stretch, other.max_stretch);
    flipped_triangles += other.flipped_triangles;
  }
};

// `scale` is the length on the surface of an unstretched domain edge.
Sums integrate(const Mesh& mesh, const Triangle& triangle, const Layout& layout, double scale) {
  const dvec2 p = scale * to_cartesian(layout[1] - layout[0]);
  const dvec2 q = scale * to_cartesian(layout[2] - layout[0]);
  const dvec3 origin = mesh.positions[triangle[0]];
  const dvec3 a = dvec3(mesh.positions[triangle[1]]) - origin;
  const dvec3 b = dvec3(mesh.positions[triangle[2]]) - origin;
  const double domain_area = cross(p, q) / 2;
  const double area = glm::length(glm::cross(a, b)) / 2;
  const double product = area / domain_area;
  const double mean_square =
      (squared_length(a * q.y - b * p.y) + squared_length(b * p.x - a * q.x)) /
      (8 * domain_area * domain_area);
  const double spread = std::sqrt(std::max(0.0, mean_square * mean_square - product * product));
  return {{.area = (area * product + domain_area) / 2,
           .angle = domain_area * mean_square,
           .l2_stretch = area * mean_square,
           .max_stretch = std::sqrt(mean_square + spread)}};
}

}  // namespace

Distortion measure_distortion(const Mesh& mesh) {
  const Parameterization& map = *mesh.parameterization;
  const auto face_count = static_cast<uint32_t>(map.faces.size());
  const Domain domain{map.faces, find_twins(map.faces, face_count)};
  const double area = surface_area(mesh);
  const double scale = std::sqrt(area / (face_count * equilateral_height / 2));
  const Sums sums = parallel_sum<Sums>(mesh.triangle_count(), [&](uint32_t t) {
    const auto mapped = map_triangle(domain, map.points, mesh.triangles[t]);
    if (!mapped || !(signed_area(mapped->layout) > 0)) return Sums{{.flipped_triangles = 1}};
    return integrate(mesh, mesh.triangles[t], mapped->layout, scale);
  });
  return {sums.area / area, sums.angle / area, std::sqrt(sums.l2_stretch / area), sums.max_stretch,
          sums.flipped_triangles};
}

}  // namespace aqp::param
