// The coarse mesh: made from the source, or fitted to it if the user has one.
#pragma once

#include "apo/root.h"
#include "base/report.h"
#include "geometry/surface_index.h"

namespace aqp::apo {

// Stitches seams, and winds the triangles of each part alike, so that the source has a front for
// rays to tell from its back, and simplifies without cracks.
void mend_source(Mesh& source);

// Of at most so many triangles. Throws Fault::target_missed if nothing is left of the source.
Mesh simplify_source(const Mesh& source, uint32_t triangles, Report& report);

// Moves a mesh to the source's origin, and winds each of its parts as the source is wound there.
// Throws Fault::unsuitable if it does not lie near the source.
Mesh adopt_coarse(const Mesh& given, const Mesh& source, const SurfaceIndex& index, Report& report);

// A root with the cube around a mesh from either of those, and the mesh on its grid.
Root enclose_coarse(const Mesh& coarse);

}  // namespace aqp::apo
