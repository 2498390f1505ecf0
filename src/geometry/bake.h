// Textures, material colours and triangle colours as vertex colours, for codecs that keep no
// others.
#pragma once

#include "geometry/surface_color.h"

namespace aqp {

// Each vertex takes the mean over its third of the triangles around it, so that fine texture does
// not alias; a colour of its own is only tinted, and stays sharp. The mesh keeps no UVs, materials,
// textures or triangle colours, and gains no colours unless it has_color().
void bake_colors(Mesh& mesh);

// The same in two steps, for a model that comes in parts. A tint is a sum of colours weighted by
// area, with the weight in w, so those of a vertex that is in several parts add up.
using Tint = vec4;

// For each vertex of `part`, whose triangle_materials refer to the materials of `whole`'s mesh.
// `part` is left with no UVs, triangle materials or triangle colours.
std::vector<Tint> take_tints(Mesh& part, const SurfaceColor& whole);
// A mesh with no vertex colours counts as white.
void apply_tints(Mesh& mesh, std::span<const Tint> tints);

}  // namespace aqp
