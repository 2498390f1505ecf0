#include "aqp/tessellate.h"

#include "base/checksum.h"
#include "base/error.h"
#include "image/png.h"

namespace aqp {
namespace {

// Bilinear, at (u, v) from 0 to 1.
vec3 texel_at(const Image& texels, vec2 uv) {
  const vec2 place = uv * static_cast<float>(texels.width - 1);
  const ivec2 low = glm::min(ivec2(place), texels.width - 2);
  const vec2 t = place - vec2(low);
  const auto row = [&](int v) {
    const uint8_t* p = texels.at(low.x, v);
    return glm::mix(vec3(p[0], p[1], p[2]), vec3(p[3], p[4], p[5]), t.x);
  };
  return glm::mix(row(low.y), row(low.y + 1), t.y);
}

// convert(texel) for each vertex, from the level of the map that is nearest to the patch's own.
template <class Convert>
auto sample_map(const Tessellation& tessellation, const PatchMap& map, const Convert& convert) {
  std::vector<decltype(convert(vec3()))> values(tessellation.vertex_count());
  tessellation.for_each_patch([&](uint32_t patch) {
    const int level = std::min(tessellation.patch_level(patch), map.texels.finest_level(patch));
    const Image texels = patch_texels(map, patch, level);
    tessellation.for_each_vertex(patch, [&](uint32_t vertex, int vertex_level, ivec2 sample) {
      values[vertex] =
          convert(texel_at(texels, vec2(sample) / static_cast<float>(cells_at(vertex_level))));
    });
  });
  return values;
}

// One atlas, in which the outer texels of each patch are centred on its border.
void attach_texture(Mesh& mesh, const Tessellation& tessellation, const PatchMap& colors) {
  const auto patches = static_cast<int>(colors.texels.levels[0].size());
  const auto columns = static_cast<int>(std::ceil(std::sqrt(patches)));
  int level = 0;
  for (uint32_t patch = 0; patch < colors.texels.levels[0].size(); ++patch) {
    level = std::max(level, colors.texels.finest_level(patch));
  }
  const int side = samples_at(level);
  Image atlas(columns * side, (patches + columns - 1) / columns * side, 3);
  const vec2 size(atlas.width, atlas.height);
  std::vector<vec2> origins(patches);
  tessellation.for_each_patch([&](uint32_t patch) {
    const ivec2 origin = side * ivec2(patch % columns, patch / columns);
    origins[patch] = (vec2(origin) + 0.5f) / size;
    const Image texels = patch_texels(colors, patch, colors.texels.finest_level(patch));
    for (int v = 0; v < side; ++v) {
      for (int u = 0; u < side; ++u) {
        const Rgb color(texel_at(texels, vec2(u, v) / static_cast<float>(side - 1)) + 0.5f);
        std::memcpy(atlas.at(origin.x + u, atlas.height - 1 - origin.y - v), &color, 3);
      }
    }
  });
  mesh.uvs = tessellation.uvs(origins, static_cast<float>(side - 1) / size);
  // Named by its content, so that the textures of different models can lie in one folder.
  mesh.textures = {{fmt::format("patches-{:08x}.png", checksum(atlas.pixels)),
                    encode_png(atlas, PngEffort::fast)}};
  mesh.materials = {{"patches", vec4(1), 0}};
  mesh.triangle_materials.assign(mesh.triangles.size(), 0);
}

}  // namespace

Tessellation::Tessellation(const PatchLayout& layout, PatchCut cut)
    : layout_(layout), cut_(std::move(cut)) {
  AQP_ASSERT(cut_.side_levels.size() == layout.side_count());
  uint32_t vertices = layout.corner_count(), triangles = 0;
  for (const uint8_t level : cut_.side_levels) {
    first_on_side_.push_back(vertices);
    vertices += cells_at(level) - 1;
  }
  for (const Patch& patch : layout.patches) {
    first_inner_.push_back(vertices);
    first_triangle_.push_back(triangles);
    const int cells = cells_at(cut_.patch_level(patch));
    vertices += (cells - 1) * (cells - 1);
    triangles += 2 * cells * cells;
    // Each border edge that snapping closes takes one triangle with it.
    for (const uint32_t side : patch.sides) triangles -= cells - cells_at(cut_.side_levels[side]);
  }
  first_inner_.push_back(vertices);
  first_triangle_.push_back(triangles);
}

Tessellation::Tessellation(const PatchLayout& layout, int level)
    : Tessellation(layout, PatchCut{Bytes(layout.side_count(), static_cast<uint8_t>(level))}) {}

// Calls visit(sample, vertex, snapped sample) for the whole grid that a patch is drawn with.
template <class Visit>
void Tessellation::for_each_snapped_sample(uint32_t patch, const Visit& visit) const {
  const Patch& quad = layout_.patches[patch];
  const int level = patch_level(patch), cells = cells_at(level);
  uint32_t inner = first_inner_[patch];
  for (int v = 1; v < cells; ++v) {
    for (int u = 1; u < cells; ++u) visit(ivec2(u, v), inner++, ivec2(u, v));
  }
  for (int k = 0; k < 4; ++k) {
    const int coarser_by = level - cut_.side_levels[quad.sides[k]];
    const uint32_t domain_vertex = quad.corners[(k + 1) & 2], center = quad.corners[k | 1];
    for (int steps = 0; steps <= cells; ++steps) {
      const int snapped = snap(steps, coarser_by);
      const uint32_t vertex = snapped == 0 ? domain_vertex
                              : snapped << coarser_by == cells
                                  ? center
                                  : first_on_side_[quad.sides[k]] + snapped - 1;
      visit(side_sample(k, steps, cells), vertex, side_sample(k, snapped << coarser_by, cells));
    }
  }
}

// The corners of triangles are number(patch, vertex, snapped sample), which must tell vertices
// apart.
template <class T, class Number>
std::vector<std::array<T, 3>> Tessellation::make_triangles(const Number& number) const {
  std::vector<std::array<T, 3>> triangles(triangle_count());
  for_each_patch([&](uint32_t patch) {
    const int cells = cells_at(patch_level(patch)), side = cells + 1;
    std::vector<T> grid(static_cast<size_t>(side * side));
    for_each_snapped_sample(patch, [&](ivec2 sample, uint32_t vertex, ivec2 snapped) {
      grid[sample.y * side + sample.x] = number(patch, vertex, snapped);
    });
    auto* out = &triangles[first_triangle_[patch]];
    for (int v = 0; v < cells; ++v) {
      const T* low = &grid[v * side];
      const T* high = low + side;
      for (int u = 0; u < cells; ++u) {
        if (low[u + 1] == high[u]) continue;  // both have snapped to corner 0 or 2
        if (low[u] != low[u + 1] && low[u] != high[u]) *out++ = {low[u], low[u + 1], high[u]};
        if (high[u + 1] != low[u + 1] && high[u + 1] != high[u]) {
          *out++ = {low[u + 1], high[u + 1], high[u]};
        }
      }
    }
  });
  return triangles;
}

std::vector<Triangle> Tessellation::triangles() const {
  return make_triangles<uint32_t>([](uint32_t, uint32_t vertex, ivec2) { return vertex; });
}

std::vector<std::array<vec2, 3>> Tessellation::uvs(std::span<const vec2> origins,
                                                   vec2 extent) const {
  return make_triangles<vec2>([&](uint32_t patch, uint32_t, ivec2 sample) {
    const auto cells = static_cast<float>(cells_at(patch_level(patch)));
    return origins[patch] + extent * vec2(sample) / cells;
  });
}

PatchCut finest_cut(const PatchModel& model, int level) {
  PatchCut cut{Bytes(model.layout.side_count(), static_cast<uint8_t>(level))};
  for (uint32_t patch = 0; patch < model.layout.patch_count(); ++patch) {
    const auto arrived = static_cast<uint8_t>(model.geometry.displacements.finest_level(patch));
    for (const uint32_t side : model.layout.patches[patch].sides) {
      cut.side_levels[side] = std::min(cut.side_levels[side], arrived);
    }
  }
  return cut;
}

Mesh tessellate(const PatchModel& model, const PatchCut& cut, ColorsAs colors) {
  const Tessellation tessellation(model.layout, cut);
  Mesh mesh;
  mesh.positions = tessellation.vertices([&](uint32_t patch, int level, ivec2 sample) {
    return sample_position(model, patch, level, sample);
  });
  mesh.triangles = tessellation.triangles();
  shade(mesh, tessellation, model.normals);
  paint(mesh, tessellation, model.colors, colors);
  return mesh;
}

Mesh tessellate(const PatchGrid<vec3>& positions) {
  const Tessellation tessellation(positions.layout(), positions.level());
  Mesh mesh;
  mesh.positions = tessellation.vertices(
      [&](uint32_t patch, int, ivec2 sample) { return positions.at(patch, sample); });
  mesh.triangles = tessellation.triangles();
  return mesh;
}

void paint(Mesh& mesh, const Tessellation& tessellation, const PatchMap& colors, ColorsAs as) {
  if (colors.texels.empty()) return;
  if (as == ColorsAs::texture) return attach_texture(mesh, tessellation, colors);
  mesh.colors = sample_map(tessellation, colors, [](vec3 c) { return Rgba(c + 0.5f, 255); });
}

void shade(Mesh& mesh, const Tessellation& tessellation, const PatchMap& normals) {
  if (normals.texels.empty()) return;
  mesh.normals = sample_map(tessellation, normals,
                            [](vec3 texel) { return normalize_or(texel - 127.5f, vec3(0)); });
}

}  // namespace aqp
