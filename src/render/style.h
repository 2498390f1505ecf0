// How a model is to look, whatever its kind.
#pragma once

#include <limits>

#include "base/vectors.h"
#include "view/cut_target.h"

namespace aqp {

enum class Shade { color, clay, normals, patches, levels, facing };
enum class Tessellator { instanced, hardware };
// When the GPU gets what has arrived of an octree: once a level is whole, or at every frame.
enum class Update { levels, timed };

struct Style {
  Shade shade = Shade::color;
  Tessellator tessellator = Tessellator::instanced;
  CutTarget target{};
  uint64_t cache_bytes = uint64_t{512} << 20;  // on the GPU, for the nodes of a .bmt or .catp
  bool filters_octree = true;
  Update update = Update::timed;
  // To rehearse a download, an octree that is all there is shown arriving over so many frames.
  uint64_t arrival_frames = 0;
  // Limits to keep to where the driver offers more.
  int largest_texture = std::numeric_limits<int>::max();
  bool uses_s3tc = true;
};

// For Shade::patches: neighbouring numbers get unrelated colours.
Rgba patch_color(uint64_t patch);
// For Shade::levels: through the rainbow from blue at level 0, and on to white at level 10.
Rgba level_color(int level);
// The colour of what has no colour of its own, or is not to show it. A plain mesh is one patch, and
// its only level is 0.
Rgba plain_color(Shade shade);

}  // namespace aqp
