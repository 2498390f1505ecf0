// The quad patches of an abstract domain: one for each domain edge, between the edge's two ends and
// the centres of its two faces (Gobbetti et al., "Adaptive Quad Patches", section 4).
//
//     3 ------- 2      Corners 0 and 2 are domain vertices; 1 and 3 are face centres.
//     | \       |      The corners run counter-clockwise, from (u, v) = (0, 0) through (1, 0).
//   v |    \    |      Side k joins corners k and k + 1.
//     |       \ |      In the domain the patch is a rhombus, and 1-3 is its short diagonal. Cells
//     0 ------- 1      are split that way, which makes their triangles equilateral.
//          u
//
// Every side joins a vertex to a centre, so "from the vertex" is a direction that the two patches
// along it agree on.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "mesh/mesh.h"

namespace aqp {

struct Patch {
  std::array<uint32_t, 4> corners;
  std::array<uint32_t, 4> sides;
  std::array<uint32_t, 4> neighbors;  // the patch across each side
  std::array<uint8_t, 4> mirrors;     // which of its sides that one is
};

struct PatchCorner {
  uint32_t patch;
  int corner;  // 0 to 3
};

// Corners are the domain's vertices and then its face centres. Side 3f + k joins the kth vertex of
// face f to its centre.
struct PatchLayout {
  std::vector<Triangle> faces;
  std::vector<Patch> patches;
  std::vector<std::vector<PatchCorner>> stars;  // for each corner, the patches that meet there
  uint32_t vertex_count = 0;

  uint32_t patch_count() const { return static_cast<uint32_t>(patches.size()); }
  uint32_t corner_count() const { return vertex_count + static_cast<uint32_t>(faces.size()); }
  uint32_t side_count() const { return 3 * static_cast<uint32_t>(faces.size()); }
};

// Returns the count of vertices. Throws Fault::corrupt unless the faces are a closed manifold that
// uses them all.
uint32_t check_domain(std::span<const Triangle> faces);

// It checks the domain. Given the vertices' positions, it orders the patches so that aligned runs
// of 2^n are compact.
PatchLayout make_patch_layout(std::vector<Triangle> faces, std::span<const ivec3> positions = {});

// At `level`, a patch has 2^level cells along a side, and one more sample than cells. So each level
// holds the places of all coarser ones, and level 0 is the four corners.
constexpr int cells_at(int level) {
  return 1 << level;
}
constexpr int samples_at(int level) {
  return cells_at(level) + 1;
}
inline constexpr int finest_possible_level = 10;

// The sample on `side` that is `steps` cells from the side's vertex, in a patch of `cells` cells.
inline ivec2 side_sample(int side, int steps, int cells) {
  switch (side) {
    case 0:
      return {steps, 0};
    case 1:
      return {cells, cells - steps};
    case 2:
      return {cells - steps, cells};
    default:
      return {0, steps};
  }
}

inline ivec2 corner_sample(int corner, int cells) {
  return {corner == 1 || corner == 2 ? cells : 0, corner >= 2 ? cells : 0};
}

// What a sample on the border of a patch belongs to. At a corner, `steps` is 0.
struct BorderPlace {
  int index;  // of the side or the corner
  int steps;  // from the side's vertex
};

inline bool is_on_border(ivec2 sample, int cells) {
  return sample.x == 0 || sample.y == 0 || sample.x == cells || sample.y == cells;
}

inline bool is_domain_vertex(ivec2 sample, int cells) {
  return sample.x == sample.y && (sample.x == 0 || sample.x == cells);
}

inline BorderPlace border_place(ivec2 sample, int cells) {
  const int u = sample.x, v = sample.y;
  if (v == 0) return u == cells ? BorderPlace{1, 0} : BorderPlace{0, u};
  if (u == cells) return v == cells ? BorderPlace{2, 0} : BorderPlace{1, cells - v};
  if (v == cells) return u == 0 ? BorderPlace{3, 0} : BorderPlace{2, cells - u};
  return {3, v};
}

// Where (u, v) of a patch lies in the domain.
DomainPoint domain_point(const PatchLayout& layout, uint32_t patch, vec2 uv);

}  // namespace aqp
