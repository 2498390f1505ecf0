// From grids of samples to the pyramids that are drawn ("Adaptive Quad Patches", section 5.2).
#pragma once

#include <span>
#include <vector>

#include "aqp/patch_grid.h"
#include "aqp/patch_model.h"

namespace aqp {

// Level 0 first, and `finest` last. The filter is boundary-aware: an inner sample is averaged with
// its ring, one on a side only along the side, and a corner is kept.
std::vector<PatchGrid<vec3>> filter_pyramid(PatchGrid<vec3> finest);

// Unit normals of the lattice's triangles, weighted by area. Fills the halos of `positions`.
PatchGrid<vec3> lattice_normals(PatchGrid<vec3>& positions);

std::vector<vec3> corner_positions(const PatchGrid<vec3>& positions);

// The least and the greatest displacement from the blend of the corners, in any patch at a corner.
struct DisplacementBounds {
  vec3 least{0};
  vec3 greatest{0};
};
std::vector<DisplacementBounds> bound_displacements(std::span<const PatchGrid<vec3>> levels,
                                                    std::span<const vec3> corners);

// With ranges that span the bounds, for levels 0 to `finest_level`, none of which has arrived.
PatchGeometry empty_geometry(const PatchLayout& layout, std::vector<vec3> corners,
                             std::span<const DisplacementBounds> bounds, int bits,
                             int finest_level);

// Quantises a level into `geometry`.
void displace(const PatchGrid<vec3>& positions, PatchGeometry& geometry);

// Of levels of colours from 0 to 255, and of normals of any length.
PatchMap color_map(std::span<const PatchGrid<vec3>> levels);
PatchMap normal_map(std::span<const PatchGrid<vec3>> levels);

inline Rgb to_rgb(const vec3& color) {
  return {glm::clamp(color, 0.0f, 255.0f) + 0.5f};
}

inline Rgb normal_to_rgb(const vec3& normal) {
  return to_rgb((normalize_or(normal, {0, 0, 1}) + 1.0f) * 127.5f);
}

}  // namespace aqp
