// A texture for a simplified surface, resampled from the finer one (Cignoni et al., "A General
// Method for Preserving Attribute Values on Simplified Meshes").
#pragma once

#include "bmt/build/atlas.h"
#include "bmt/build/charts.h"

namespace aqp::bmt {

// Each texel of the layout takes the colour of the nearest point of `fine` that faces its way.
// Every triangle of `fine` has an image. `deviation` is about the RMS distance between the two
// meshes.
std::unique_ptr<TiledImage> bake_skin(const Mesh& coarse, const ChartLayout& layout,
                                      const Mesh& fine, const TriangleImages& images,
                                      double deviation, Spill& spill);

}  // namespace aqp::bmt
