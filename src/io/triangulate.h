// Polygons to triangles, by ear clipping: Meisters, "Polygons Have Ears".
#pragma once

#include <span>
#include <vector>

#include "mesh/mesh.h"

namespace aqp {

// Whether the fan from the first corner has no triangle that is flat or folded over.
bool fan_covers(std::span<const dvec3> outline);

// Always outline.size() - 2 triangles of corner numbers, wound as the outline is. They cover it
// exactly unless it crosses itself.
std::vector<Triangle> clip_ears(std::span<const dvec3> outline);

}  // namespace aqp
