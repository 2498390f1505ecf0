#include "mesh/shading.h"

#include <algorithm>
#include <numeric>

#include "base/parallel.h"
#include "mesh/topology.h"

namespace aqp {

ShadingNormals::ShadingNormals(const Mesh& mesh)
    : mesh_(mesh),
      starts_(mesh.positions.size() + 2),
      corners_(3 * mesh.triangles.size()),
      faces_(mesh.triangles.size()) {
  for (uint32_t c = 0; c < corners_.size(); ++c) ++starts_[tail(mesh.triangles, c) + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (uint32_t c = 0; c < corners_.size(); ++c)
    corners_[starts_[tail(mesh.triangles, c) + 1]++] = c;

  const double unit = squared_length(local_bounds(mesh).size());
  if (unit == 0) return;
  parallel_for(faces_.size(), [&](size_t t) {
    const dvec3 area = area_vector(mesh.positions, mesh.triangles[t]) / unit;
    faces_[t] = {normalize_or(area, vec3(0)), static_cast<float>(glm::length(area))};
  });
}

ShadingNormals::Fan ShadingNormals::fan(size_t vertex) const {
  const std::span corners(corners_.data() + starts_[vertex], corners_.data() + starts_[vertex + 1]);
  const vec3 smooth = mean(corners, vec3(0), -1);
  const vec3 given = mesh_.normals.empty() ? vec3(0) : normalize_or(mesh_.normals[vertex], vec3(0));
  // Given normals may point inward, or the triangles be wound that way.
  if (given != vec3(0)) return {corners, glm::dot(given, smooth) < 0 ? -given : given};
  const bool is_smooth = std::all_of(corners.begin(), corners.end(), [&](uint32_t corner) {
    const Face& face = faces_[face_of(corner)];
    return glm::dot(face.normal, smooth) >= half_crease_cosine || face.area == 0;
  });
  return {corners, is_smooth ? std::optional(smooth) : std::nullopt};
}

// Of the faces whose normals are within an angle of `axis`.
vec3 ShadingNormals::mean(std::span<const uint32_t> corners, const vec3& axis,
                          float least_cosine) const {
  vec3 sum(0);
  for (const uint32_t corner : corners) {
    const Face& face = faces_[face_of(corner)];
    if (glm::dot(face.normal, axis) >= least_cosine) sum += face.area * face.normal;
  }
  return normalize_or(sum, axis);
}

vec3 ShadingNormals::creased(std::span<const uint32_t> corners, uint32_t corner) const {
  const vec3& own = faces_[face_of(corner)].normal;
  return corners.size() > largest_compared_fan ? own : mean(corners, own, crease_cosine);
}

std::vector<std::array<vec3, 3>> corner_normals(const Mesh& mesh) {
  const ShadingNormals shading(mesh);
  std::vector<std::array<vec3, 3>> normals(mesh.triangles.size());
  parallel_for(mesh.positions.size(), [&](size_t vertex) {
    const ShadingNormals::Fan fan = shading.fan(vertex);
    for (const uint32_t c : fan.corners) normals[face_of(c)][c % 3] = shading.at(fan, c);
  });
  return normals;
}

Rgba corner_color(const Mesh& mesh, uint32_t triangle, uint32_t vertex) {
  const Rgba own = !mesh.colors.empty()            ? mesh.colors[vertex]
                   : !mesh.triangle_colors.empty() ? mesh.triangle_colors[triangle]
                                                   : Rgba(UINT8_MAX);
  if (mesh.triangle_materials.empty() || mesh.triangle_materials[triangle] == none) return own;
  const vec4 tint = mesh.materials[mesh.triangle_materials[triangle]].color;
  return {vec4(own) * glm::clamp(tint, 0.0f, 1.0f) + 0.5f};
}

}  // namespace aqp
