// A coarse level's vertices are on the surface, so its triangles cut through every hill and span
// every hollow. This moves the vertices out by about the mean of what the triangles miss.
#pragma once

#include "mesh/mesh.h"

namespace aqp::p3dw {

// No vertex moves further than `reach`, so a level that misses nothing keeps its creases.
void swell(Mesh& mesh, double reach);

}  // namespace aqp::p3dw
