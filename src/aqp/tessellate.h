// From patches to a closed mesh. Shared samples become one vertex by identity, never by distance.
#pragma once

#include "aqp/patch_grid.h"
#include "aqp/patch_model.h"

namespace aqp {

// The vertices and triangles of a cut. Corners come first, then sides, then the insides of patches.
class Tessellation {
 public:
  // `layout` must outlive this.
  Tessellation(const PatchLayout& layout, PatchCut cut);
  Tessellation(const PatchLayout& layout, int level);

  uint32_t vertex_count() const { return first_inner_.back(); }
  uint32_t triangle_count() const { return first_triangle_.back(); }
  int patch_level(uint32_t patch) const { return cut_.patch_level(layout_.patches[patch]); }

  // Calls visit(vertex, level, sample) for the vertices that the patch owns.
  template <class Visit>
  void for_each_vertex(uint32_t patch, const Visit& visit) const {
    const Patch& quad = layout_.patches[patch];
    const int level = patch_level(patch), cells = cells_at(level);
    for (int k = 0; k < 4; ++k) {
      if (layout_.stars[quad.corners[k]][0].patch == patch) {
        visit(quad.corners[k], level, corner_sample(k, cells));
      }
      if (quad.neighbors[k] < patch) continue;
      const int side_level = cut_.side_levels[quad.sides[k]];
      uint32_t vertex = first_on_side_[quad.sides[k]];
      for (int steps = 1; steps < cells_at(side_level); ++steps) {
        visit(vertex++, side_level, side_sample(k, steps, cells_at(side_level)));
      }
    }
    uint32_t vertex = first_inner_[patch];
    for (int v = 1; v < cells; ++v) {
      for (int u = 1; u < cells; ++u) visit(vertex++, level, ivec2(u, v));
    }
  }

  // make(patch, level, sample) for each vertex.
  template <class Make>
  auto vertices(const Make& make) const {
    std::vector<decltype(make(0u, 0, ivec2()))> values(vertex_count());
    for_each_patch([&](uint32_t patch) {
      for_each_vertex(patch, [&](uint32_t vertex, int level, ivec2 sample) {
        values[vertex] = make(patch, level, sample);
      });
    });
    return values;
  }

  std::vector<Triangle> triangles() const;
  // For each triangle, where its corners are in a texture: patch p spans `extent` from origins[p].
  std::vector<std::array<vec2, 3>> uvs(std::span<const vec2> origins, vec2 extent) const;

  template <class Visit>
  void for_each_patch(const Visit& visit) const {
    parallel_for(layout_.patch_count(), visit, 8);
  }

 private:
  template <class Visit>
  void for_each_snapped_sample(uint32_t patch, const Visit& visit) const;
  template <class T, class Number>
  std::vector<std::array<T, 3>> make_triangles(const Number& number) const;

  const PatchLayout& layout_;
  PatchCut cut_;
  std::vector<uint32_t> first_on_side_;
  std::vector<uint32_t> first_inner_;     // for each patch, and one past
  std::vector<uint32_t> first_triangle_;  // likewise
};

// Each side at the finest level, up to `level`, that has arrived for both its patches.
PatchCut finest_cut(const PatchModel& model, int level = finest_possible_level);

// What becomes of a colour map: a colour for each vertex, or a texture, which keeps a map that is
// finer than the cut.
enum class ColorsAs { vertices, texture };

// With the normals and colours that the model has. The origin is left at zero.
Mesh tessellate(const PatchModel& model, const PatchCut& cut, ColorsAs colors = ColorsAs::vertices);

// Positions and triangles alone.
Mesh tessellate(const PatchGrid<vec3>& positions);

// Gives `mesh` its colours from a map.
void paint(Mesh& mesh, const Tessellation& tessellation, const PatchMap& colors, ColorsAs as);
// Gives `mesh` its normals from a map.
void shade(Mesh& mesh, const Tessellation& tessellation, const PatchMap& normals);

}  // namespace aqp
