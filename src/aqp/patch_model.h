// A decoded .aqp, in the form that is drawn: the pyramids of "Adaptive Quad Patches", section 5.
//
// In every pyramid a patch holds samples_at(level)^2 samples, row by row from v = 0. It repeats the
// samples of its border, which equal its neighbours'. Patches may have arrived to different levels.
#pragma once

#include <functional>
#include <vector>

#include "aqp/patch_layout.h"
#include "image/image.h"

namespace aqp {

// Each patch of each level, from level 0 up to the finest that has arrived for it.
template <class Sample>
struct Pyramid {
  std::vector<std::vector<std::vector<Sample>>> levels;  // [level][patch], empty until it arrives

  bool empty() const { return levels.empty(); }
  int finest_level() const { return static_cast<int>(levels.size()) - 1; }
  int finest_level(uint32_t patch) const {
    int level = finest_level();
    while (level >= 0 && levels[level][patch].empty()) --level;
    return level;
  }
};

// The quantisation of one level at one corner. Blending it across the patch leaves the range along
// a side to that side's two corners, so neighbours dequantise their shared samples alike.
struct CornerRange {
  vec3 base;  // where a displacement of zero lies
  vec3 step;  // what one unit of displacement adds
};

using Displacement = glm::vec<3, uint16_t>;

struct PatchGeometry {
  std::vector<vec3> corners;                     // the same at every level
  std::vector<std::vector<CornerRange>> ranges;  // [level][corner]
  Pyramid<Displacement> displacements;           // those at the corners are not used
  int bits = 8;                                  // that a displacement needs: 8 or 16
};

enum class TexelFormat {
  rgb8,  // three bytes a sample; a normal n is (n + 1) / 2
  dxt1,  // blocks of 4 x 4, the patch padded to whole blocks past u = 1 and v = 1
  dxt5,  // likewise; a normal has x in alpha, y in green and z in red
};

// Colours or normals, which may be finer than the geometry.
struct PatchMap {
  TexelFormat format = TexelFormat::rgb8;
  Pyramid<uint8_t> texels;  // empty if the model has no such map
};

// Positions are relative to the origin of the file.
struct PatchModel {
  PatchLayout layout;
  PatchGeometry geometry;
  PatchMap normals;  // empty only in a coarse model that is shown to a LevelChooser
  PatchMap colors;
};

// The bilinear blend of value_at(corner). On a side it is worked out from the side's vertex, and so
// is the same to the last bit in both patches.
template <class ValueAt>
vec3 blend_corners(const Patch& patch, ivec2 sample, int cells, const ValueAt& value_at) {
  const auto along = [&](int from, int to, int steps) {
    const float t = static_cast<float>(steps) / static_cast<float>(cells);
    return glm::mix(value_at(patch.corners[from]), value_at(patch.corners[to]), t);
  };
  if (sample.x == 0) return along(0, 3, sample.y);
  if (sample.x == cells) return along(2, 1, cells - sample.y);
  const float t = static_cast<float>(sample.y) / static_cast<float>(cells);
  return glm::mix(along(0, 1, sample.x), along(2, 3, cells - sample.x), t);
}

inline CornerRange range_at(std::span<const CornerRange> ranges, const Patch& patch, ivec2 sample,
                            int cells) {
  return {blend_corners(patch, sample, cells, [&](uint32_t c) { return ranges[c].base; }),
          blend_corners(patch, sample, cells, [&](uint32_t c) { return ranges[c].step; })};
}

// A corner is where `corners` says. Any other sample is at base + step x displacement: on a side,
// with the ranges of the side's two corners blended from its vertex; inside, with all four.
vec3 sample_position(const PatchModel& model, uint32_t patch, int level, ivec2 sample);

// A patch of one level of a map as RGB, whatever its format.
Image patch_texels(const PatchMap& map, uint32_t patch, int level);

// The side of a patch that is padded to whole DXT blocks.
constexpr int padded_samples_at(int level) {
  return (samples_at(level) + 3) / 4 * 4;
}

// Which triangles to draw: a level for each side. A patch is tessellated at the finest level of its
// four sides, and its border vertices are snapped to the samples of each side's own level, which
// must have arrived for both patches along it.
struct PatchCut {
  std::vector<uint8_t> side_levels;

  int patch_level(const Patch& patch) const {
    int level = 0;
    for (const uint32_t side : patch.sides) level = glm::max(level, int{side_levels[side]});
    return level;
  }
};

// The sample of a side's own level that stands in for the one `steps` from the side's vertex, where
// the patch is `coarser_by` levels finer than the side. Ties go towards the vertex.
constexpr int snap(int steps, int coarser_by) {
  return (steps + ((1 << coarser_by) - 1) / 2) >> coarser_by;
}

// Looks at the coarse levels of a model, and says for each patch the finest level worth reading.
using LevelChooser = std::function<std::vector<uint8_t>(const PatchModel& coarse)>;

}  // namespace aqp
