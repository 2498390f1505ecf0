// Chooses a level for each side from its projected size (Gobbetti et al., "Adaptive Quad Patches",
// section 5.3), and the patches worth drawing. Places are relative to the model's origin.
#pragma once

#include <span>
#include <vector>

#include "view/cut_target.h"
#include "view/patch_extents.h"

namespace aqp {

// The cut for a viewer at `eye` who looks all around, through the default lens. Nothing is culled.
PatchCut cut_around(const PatchModel& model, const dvec3& eye, const CutTarget& target);

struct VisibleCut {
  PatchCut cut;
  std::vector<uint32_t> patches;  // those to draw, in order
  uint64_t triangles = 0;         // two for each of their cells, though snapping collapses some
  bool hides_back_faces = false;  // whether the drawer may skip them too
};

// Whether a cut is to keep the patches that face away, which only a crack would show.
enum class BackPatches { cull, keep };

// Selects for one frame after another. `model` must outlive it, and not change.
class CutSelector {
 public:
  CutSelector(const PatchModel& model, BackPatches back_patches);

  VisibleCut select(const Camera& camera, const CutTarget& target);

 private:
  // A cone is good for as long as the patch's sides keep their levels.
  struct KeptCone {
    std::array<uint8_t, 4> side_levels{UINT8_MAX};
    NormalCone cone;
  };

  bool faces_away(uint32_t patch, const PatchCut& cut, const dvec3& eye);

  const PatchModel& model_;
  PatchExtents extents_;
  bool culls_back_patches_;
  std::vector<KeptCone> cones_;
};

// For each patch, the finest level that any of the cameras can show, in geometry or in maps.
std::vector<uint8_t> levels_worth_reading(const PatchModel& coarse, std::span<const Camera> cameras,
                                          double tolerance);

}  // namespace aqp
