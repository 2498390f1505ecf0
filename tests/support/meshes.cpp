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

}  // namespace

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
