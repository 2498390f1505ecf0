// Where patches are, how large, and which way they face: all that choosing a cut needs to know.
#pragma once

#include <vector>

#include "aqp/patch_model.h"
#include "view/camera.h"

namespace aqp {

// A curve on the surface, and a sphere around it.
struct Extent {
  Sphere bounds;
  double length = 0;

  // How long it may look from `eye`, in units of the focal length; infinite from within the sphere.
  double apparent_length(const dvec3& eye) const;
};

struct PatchExtents {
  std::vector<Extent> sides;
  // The longest row or column of samples, and a sphere that holds the patch at every level.
  std::vector<Extent> patches;
  // Whether every component is wound outward, so that from outside only front faces show.
  bool wound_outward = true;
};

PatchExtents measure_patches(const PatchModel& model);

// Around the normals of some triangles (Shirman and Abi-Ezzi, "The Cone of Normals Technique for
// Fast Processing of Curved Patches").
struct NormalCone {
  Sphere bounds;
  dvec3 axis{0};
  double half_angle = 0;  // in radians

  // True only if each of the triangles shows `eye` its back.
  bool faces_away_from(const dvec3& eye) const;
};

// Of exactly the triangles that the cut gives the patch, snapped ones included.
NormalCone normal_cone(const PatchModel& model, const PatchCut& cut, uint32_t patch);

}  // namespace aqp
