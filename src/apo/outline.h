// The tree restores shading, but not the outline: that is the one thing that the coarse mesh must
// get right by itself. These two spend its triangles there, and place them well.
#pragma once

#include "geometry/surface_index.h"

namespace aqp::apo {

// For each vertex, how often it is on the outline; about 1 on a sphere.
std::vector<float> outline_weights(const Mesh& mesh);

// Moves the vertices to bring the edges nearest to the source, by least squares as in Hoppe et al.,
// "Mesh Optimization". No triangle is turned over.
void fit_to_source(Mesh& coarse, const SurfaceIndex& source);

// How far apart nearly all of the two surfaces are, with a margin.
float widest_gap(const Mesh& coarse, const SurfaceIndex& source);

}  // namespace aqp::apo
