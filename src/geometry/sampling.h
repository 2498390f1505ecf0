#pragma once

#include <vector>

#include "mesh/mesh.h"

namespace aqp {

// `count` places, uniform by area, in the order of their triangles; none if the mesh has no area.
// The area is cut into equal strata with one sample each, which makes averages less noisy.
std::vector<SurfacePoint> sample_surface(const Mesh& mesh, size_t count, uint64_t seed);

}  // namespace aqp
