#include "mesh/mesh.h"

#include <algorithm>

#include "base/parallel.h"

namespace aqp {

bool Mesh::has_color() const {
  const auto tints = [&](const Material& m) {
    return (m.texture != none && !uvs.empty()) || vec3(m.color) != vec3(1);
  };
  return !colors.empty() || !triangle_colors.empty() ||
         (!triangle_materials.empty() && std::any_of(materials.begin(), materials.end(), tints));
}

Box local_bounds(const Mesh& mesh) {
  if (mesh.positions.empty()) return {};
  vec3 lo = mesh.positions[0];
  vec3 hi = lo;
  for (const vec3& position : mesh.positions) {
    lo = glm::min(lo, position);
    hi = glm::max(hi, position);
  }
  return {lo, hi};
}

SourceInfo describe(const Mesh& mesh) {
  const Box box = mesh.positions.empty() ? Box{dvec3(0), dvec3(0)} : local_bounds(mesh);
  return {mesh.origin, box.lo, box.hi, mesh.vertex_count(), mesh.triangle_count()};
}

double surface_area(const Mesh& mesh) {
  return parallel_sum<double>(mesh.triangle_count(), [&](uint32_t t) {
    return glm::length(area_vector(mesh.positions, mesh.triangles[t]));
  });
}

double signed_volume(const Mesh& mesh) {
  const dvec3 apex = local_bounds(mesh).center();
  return parallel_sum<double>(mesh.triangle_count(), [&](uint32_t t) {
    const Triangle& triangle = mesh.triangles[t];
    const dvec3 height = dvec3(mesh.positions[triangle[0]]) - apex;
    return glm::dot(area_vector(mesh.positions, triangle), height) / 3;
  });
}

std::vector<vec3> vertex_normals(const Mesh& mesh) {
  std::vector<dvec3> sums(mesh.positions.size(), dvec3(0));
  for (const Triangle& triangle : mesh.triangles) {
    const dvec3 area = area_vector(mesh.positions, triangle);
    for (const uint32_t v : triangle) sums[v] += area;
  }
  std::vector<vec3> normals(sums.size());
  parallel_for(sums.size(), [&](size_t v) { normals[v] = normalize_or(sums[v], vec3(0)); });
  return normals;
}

}  // namespace aqp
