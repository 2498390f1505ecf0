#include "geometry/bake.h"

#include <utility>

#include "base/parallel.h"

namespace aqp {
namespace {

// Bounds the work on a triangle over which a texture repeats many times.
constexpr double most_samples_a_side = 32;

// The mean over the quadrilateral between a corner, the middles of its edges and the centre, from
// about one sample for each texel.
vec3 mean_at_corner(const SurfaceColor& color, uint32_t triangle, int corner) {
  const double wanted = std::ceil(std::sqrt(color.texel_count(triangle) / 3));
  const int side = wanted > 1 ? static_cast<int>(std::min(wanted, most_samples_a_side)) : 1;
  Tint sum(0);
  for (int row = 0; row < side; ++row) {
    for (int column = 0; column < side; ++column) {
      const vec2 at = (vec2(column, row) + 0.5f) / static_cast<float>(side);
      const vec2 away = at / 2.0f - at.x * at.y / 6;
      vec3 weights;
      weights[corner] = 1 - away.x - away.y;
      weights[(corner + 1) % 3] = away.x;
      weights[(corner + 2) % 3] = away.y;
      const float jacobian = 3 - at.x - at.y;
      sum += Tint(color({triangle, {weights.y, weights.z}}), 1) * jacobian;
    }
  }
  return vec3(sum) / sum.w;
}

}  // namespace

std::vector<Tint> take_tints(Mesh& part, const SurfaceColor& whole) {
  if (!part.colors.empty()) part.triangle_colors.clear();
  std::vector<Rgba> own_colors = std::exchange(part.colors, {});
  const SurfaceColor color(part, whole);
  std::vector<vec3> means(3 * part.triangles.size());
  parallel_for(part.triangle_count(), [&](uint32_t t) {
    for (int k = 0; k < 3; ++k) means[3 * size_t{t} + k] = mean_at_corner(color, t, k);
  });

  std::vector<Tint> tints(part.positions.size(), Tint(0));
  for (size_t t = 0; t < part.triangles.size(); ++t) {
    // Within these bounds, the sums neither overflow nor miss a vertex with no area around it.
    const double area = glm::length(area_vector(part.positions, part.triangles[t]));
    const auto weight = static_cast<float>(glm::clamp(area, 1e-30, 1e30));
    for (int k = 0; k < 3; ++k) tints[part.triangles[t][k]] += Tint(means[3 * t + k], 1) * weight;
  }
  part.colors = std::move(own_colors);
  part.uvs.clear();
  part.triangle_materials.clear();
  part.triangle_colors.clear();
  return tints;
}

void apply_tints(Mesh& mesh, std::span<const Tint> tints) {
  mesh.colors.resize(tints.size(), Rgba(255));
  for (size_t v = 0; v < tints.size(); ++v) {
    if (tints[v].w == 0) continue;
    const vec3 color = vec3(tints[v]) / tints[v].w * vec3(mesh.colors[v]) / 255.0f;
    mesh.colors[v] = Rgba(Rgb(glm::clamp(color + 0.5f, 0.0f, 255.0f)), mesh.colors[v].a);
  }
}

void bake_colors(Mesh& mesh) {
  if (mesh.has_color() && !(mesh.triangle_materials.empty() && mesh.triangle_colors.empty())) {
    apply_tints(mesh, take_tints(mesh, SurfaceColor(mesh)));
  }
  mesh.uvs.clear();
  mesh.triangle_materials.clear();
  mesh.materials.clear();
  mesh.textures.clear();
}

}  // namespace aqp
