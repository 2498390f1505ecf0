#pragma once

#include "reconstruct/samples.h"

namespace aqp::reconstruct {

// Leaves every sample with a unit normal, consistent with its neighbours'. Those given are kept as
// far as they fit the points. Needs the areas. `sensor` is where a scanner may have stood.
void ensure_normals(Samples& samples, const dvec3& sensor, Report& report);

}  // namespace aqp::reconstruct
