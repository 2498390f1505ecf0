#include "support/meshes.h"

#include <algorithm>

#include "image/decode.h"

namespace aqp::test {
namespace {

constexpr float rounding = 1e-6f;  // of a value that is about 1

template <class T, class Same = std::equal_to<>>
bool alike(const std::vector<T>& a, const std::vector<T>& b, const Same& same = {}) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), same);
}

bool same_color(const Rgba& a, const Rgba& b) {
  const vec4 gap = glm::abs(vec4(a) - vec4(b));
  return std::max({gap.r, gap.g, gap.b, gap.a}) <= 1;
}

bool same_normal(const vec3& a, const vec3& b) {
  return glm::distance(a, b) <= 100 * rounding;  // it may come from the differences of positions
}

bool same_uvs(const std::array<vec2, 3>& a, const std::array<vec2, 3>& b) {
  return glm::distance(a[0], b[0]) + glm::distance(a[1], b[1]) + glm::distance(a[2], b[2]) <=
         3 * rounding;
}

bool same_scalar(const Scalar& a, const Scalar& b) {
  return a.name == b.name && a.type == b.type && a.values == b.values;
}

bool same_material(const Material& a, const Material& b) {
  return a.texture == b.texture && glm::distance(a.color, b.color) <= rounding;
}

bool same_texture(const Texture& a, const Texture& b) {
  const Image first = decode_rgba(a.file), second = decode_rgba(b.file);
  return first.width == second.width &&
         alike(first.pixels, second.pixels, [](int p, int q) { return std::abs(p - q) <= 1; });
}

bool same_map(const std::optional<Parameterization>& a, const std::optional<Parameterization>& b) {
  if (!a || !b) return !a && !b;
  return a->faces == b->faces && alike(a->points, b->points, [](const auto& p, const auto& q) {
           return p.face == q.face && glm::distance(p.weights, q.weights) <= rounding;
         });
}

template <class Vector>
bool are_finite(const std::vector<Vector>& values) {
  const auto* const first = reinterpret_cast<const float*>(values.data());
  return std::all_of(first, first + values.size() * sizeof(Vector) / sizeof(float),
                     [](float value) { return std::isfinite(value); });
}

bool are_below(const std::vector<Triangle>& triangles, size_t count) {
  return std::ranges::all_of(
      triangles, [&](const Triangle& t) { return t[0] < count && t[1] < count && t[2] < count; });
}

}  // namespace

std::string flaw(const Mesh& mesh) {
  if (!are_finite(mesh.positions) ||
      !std::isfinite(mesh.origin.x + mesh.origin.y + mesh.origin.z)) {
    return "a position is not finite";
  }
  if (!are_finite(mesh.normals) || !are_finite(mesh.uvs)) return "a normal or a UV is not finite";
  if (!are_below(mesh.triangles, mesh.positions.size())) return "a triangle's vertex is not there";
  const auto fits = [](const auto& values, const auto& owners) {
    return values.empty() || values.size() == owners.size();
  };
  if (!fits(mesh.normals, mesh.positions) || !fits(mesh.colors, mesh.positions) ||
      !fits(mesh.uvs, mesh.triangles) || !fits(mesh.triangle_colors, mesh.triangles) ||
      !fits(mesh.triangle_materials, mesh.triangles)) {
    return "an attribute is not complete";
  }
  for (const Scalar& scalar : mesh.scalars) {
    if (scalar.values.size() != mesh.positions.size()) return "a scalar is not complete";
  }
  for (const uint32_t material : mesh.triangle_materials) {
    if (material != none && material >= mesh.materials.size()) return "a material is not there";
  }
  for (const auto& [name, color, texture] : mesh.materials) {
    if (texture != none && texture >= mesh.textures.size()) return "a texture is not there";
    if (glm::clamp(color, 0.0f, 1.0f) != color) return "a material's colour is out of range";
  }
  if (!mesh.parameterization) return "";
  const auto& [faces, points] = *mesh.parameterization;
  const auto is_outside = [count = faces.size()](const DomainPoint& p) { return p.face >= count; };
  const bool is_whole =
      points.size() == mesh.positions.size() && are_below(faces, 3 * faces.size());
  return is_whole && std::ranges::none_of(points, is_outside) ? ""
                                                              : "the parameterization is broken";
}

std::string difference(const Mesh& a, const Mesh& b) {
  const auto same_place = [&, reach = rounding * local_bounds(a).diagonal()](vec3 p, vec3 q) {
    return glm::distance(a.origin + dvec3(p), b.origin + dvec3(q)) <= reach;
  };
  if (!alike(a.positions, b.positions, same_place)) return "positions";
  if (!alike(a.triangles, b.triangles)) return "triangles";
  if (!alike(a.normals, b.normals, same_normal)) return "normals";
  if (!alike(a.colors, b.colors, same_color)) return "colours";
  if (!alike(a.scalars, b.scalars, same_scalar)) return "scalars";
  if (!alike(a.uvs, b.uvs, same_uvs)) return "UVs";
  if (!alike(a.triangle_colors, b.triangle_colors)) return "the triangles' colours";
  if (!alike(a.triangle_materials, b.triangle_materials)) return "the triangles' materials";
  if (!alike(a.materials, b.materials, same_material)) return "materials";
  if (!alike(a.textures, b.textures, same_texture)) return "textures";
  return same_map(a.parameterization, b.parameterization) ? "" : "the parameterization";
}

}  // namespace aqp::test
