// Fresh texture coordinates for any triangles.
#pragma once

#include <vector>

#include "bmt/build/footprint.h"
#include "mesh/mesh.h"

namespace aqp::bmt {

struct ChartLayout {
  std::vector<Footprint> footprints;  // for each triangle
  ivec2 size{0};                      // of the image
  double texel = 0;                   // its side, in the model's units
};

// Cuts the mesh into charts that each face one way, and lays their projections apart in an image,
// where they take about so many texels. The room between them is not spared.
ChartLayout lay_out_charts(const Mesh& mesh, double texels);

}  // namespace aqp::bmt
