// The coding of Gobbetti et al., "Adaptive Quad Patches", section 5.2: every level of every pyramid
// is stored whole, as images that any platform can decode.
#pragma once

#include "aqp/directory.h"
#include "aqp/patch_grid.h"

namespace aqp {

// Tiles of 256 x 256 cells, which with their patches' borders fit a PNG of 512.
inline constexpr int png_tile_size = 16;

// `samples` is the layer's finest level: positions, colours from 0 to 255, or normals.
CodedLayer encode_png_layer(const Directory& directory, Layer layer, PatchGrid<vec3> samples);

}  // namespace aqp
