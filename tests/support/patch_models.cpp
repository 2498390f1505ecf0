#include "support/patch_models.h"

#include <cmath>

#include "support/shapes.h"

namespace aqp::test {
namespace {

vec3 surface(const vec3& toward) {
  const vec3 d = glm::normalize(toward);
  return d * (1 + 0.08f * std::sin(4 * d.x) * std::cos(3 * d.y + d.z));
}

vec3 normal(const vec3& toward) {
  const vec3 d = glm::normalize(toward);
  const vec3 u = 0.01f * glm::normalize(glm::cross(d, vec3(0.31f, 0.57f, 0.83f)));
  const vec3 v = glm::cross(d, u);
  return glm::normalize(
      glm::cross(surface(d + u) - surface(d - u), surface(d + v) - surface(d - v)));
}

// Calls append(samples, patch, sample, level, blended corners) for each sample of each level.
template <class Sample, class Append>
void fill(Pyramid<Sample>& pyramid, const PatchModel& model, int finest, const Append& append) {
  const auto corner = [&](uint32_t c) { return model.geometry.corners[c]; };
  for (int level = 0; level <= finest; ++level) {
    auto& patches = pyramid.levels.emplace_back();
    const int cells = cells_at(level);
    for (const Patch& patch : model.layout.patches) {
      auto& samples = patches.emplace_back();
      for (int v = 0; v <= cells; ++v) {
        for (int u = 0; u <= cells; ++u) {
          append(samples, patch, ivec2(u, v), level, blend_corners(patch, {u, v}, cells, corner));
        }
      }
    }
  }
}

template <class Value>
void fill_map(PatchMap& map, const PatchModel& model, int finest, const Value& value) {
  fill(map.texels, model, finest, [&](Bytes& texels, const Patch&, ivec2, int, const vec3& toward) {
    const Rgb texel(127.5f * value(toward) + 128.0f);
    texels.insert(texels.end(), {texel.x, texel.y, texel.z});
  });
}

}  // namespace

PatchModel hilly_patches(int level, int bits) {
  const Mesh domain = sphere(1);
  PatchModel model;
  model.layout = make_patch_layout(domain.triangles);
  PatchGeometry& geometry = model.geometry;
  geometry.bits = bits;
  for (const vec3& vertex : domain.positions) geometry.corners.push_back(surface(vertex));
  for (uint32_t face = 0; face < domain.triangle_count(); ++face) {
    geometry.corners.push_back(
        surface(interpolate(domain, domain.positions, {face, vec2(1.0f / 3)})));
  }

  // Ranges that differ at every corner and level show up any mistake in blending them.
  Random random(1);
  const auto units = static_cast<float>((1 << bits) - 1);
  geometry.ranges.resize(static_cast<size_t>(level) + 1);
  for (auto& ranges : geometry.ranges) {
    for (const vec3& corner : geometry.corners) {
      const float reach = 0.15f + 0.05f * random.uniform_float();
      ranges.push_back({corner - reach, vec3(2 * reach / units)});
    }
  }
  fill(geometry.displacements, model, level,
       [&](auto& samples, const Patch& patch, ivec2 sample, int at, const vec3& toward) {
         const CornerRange range = range_at(geometry.ranges[at], patch, sample, cells_at(at));
         samples.emplace_back(
             glm::clamp((surface(toward) - range.base) / range.step + 0.5f, 0.0f, units));
       });
  const int map_level = glm::min(level + 1, 5);
  fill_map(model.normals, model, map_level, normal);
  fill_map(model.colors, model, map_level,
           [](const vec3& toward) { return glm::normalize(toward); });
  return model;
}

void drop_levels(PatchModel& model, uint32_t patch, int level) {
  const auto drop = [&](auto& pyramid) {
    for (int finer = level + 1; finer <= pyramid.finest_level(); ++finer)
      pyramid.levels[finer][patch].clear();
  };
  drop(model.geometry.displacements);
  drop(model.normals.texels);
  drop(model.colors.texels);
}

PatchCut random_cut(const PatchLayout& layout, int finest, Random& random) {
  PatchCut cut{std::vector<uint8_t>(layout.side_count())};
  for (uint8_t& level : cut.side_levels)
    level = static_cast<uint8_t>(random.below(static_cast<uint32_t>(finest) + 1));
  return cut;
}

}  // namespace aqp::test
