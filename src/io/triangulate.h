// Polygons to triangles, by ear clipping: Meisters, "Polygons Have Ears".
#pragma once

#include <span>
#include <vector>

#include "mesh/mesh.h"

namespace aqp {

// Whether the fan from the first corner has no triangle that is flat or folded over.
bool fan_covers(std::span<const dvec3> outline);

// Always outline.size() - 2 triangles of corner numbers, wound as the outline is. They cover it
// exactly unless it crosses itself, or `tests_left` falls below zero. That counts corners tested
// against ears: up to the square of their number, and for a tangle the cube.
std::vector<Triangle> clip_ears(std::span<const dvec3> outline, int64_t& tests_left);

}  // namespace aqp
