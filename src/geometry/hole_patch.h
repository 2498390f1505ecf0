// The geometry that fills one hole: Liepa, "Filling Holes in Meshes".
#pragma once

#include <set>
#include <utility>
#include <vector>

#include "mesh/mesh.h"

namespace aqp {

struct HolePatch {
  // The first `rim` points, in the direction that the patch's triangles run along them. Those that
  // refine_patch adds follow.
  uint32_t rim = 0;
  std::vector<vec3> points;
  std::vector<Triangle> triangles;

  // For each point of the rim, its neighbours in the mesh: counter-clockwise from the rim point
  // before it to the one after.
  std::vector<std::vector<vec3>> fans;
  // Pairs of rim points, the lower first, that an edge of the mesh joins already.
  std::set<std::pair<uint32_t, uint32_t>> taken_edges;

  uint32_t next(uint32_t rim_point) const { return (rim_point + 1) % rim; }
  uint32_t previous(uint32_t rim_point) const { return (rim_point + rim - 1) % rim; }
};

// Spans the rim with small area and small dihedral angles.
void triangulate_patch(HolePatch& patch);
// Adds points until the triangles are about as large as the rim's edges, and keeps them Delaunay.
void refine_patch(HolePatch& patch);
// Moves the added points to where the surface bends least.
void fair_patch(HolePatch& patch);

// Extends `values` from the rim to all points, harmonically.
void blend_from_rim(const HolePatch& patch, std::vector<vec4>& values);

}  // namespace aqp
