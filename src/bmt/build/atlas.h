// A node's own texture: just the texels that its triangles use, moved but not resampled.
#pragma once

#include <span>

#include "bmt/build/tiled_image.h"
#include "image/jpeg.h"
#include "mesh/mesh.h"

namespace aqp::bmt {

// For each triangle, the image that its UVs refer to, or null.
using TriangleImages = std::vector<const TiledImage*>;

struct AtlasOptions {
  JpegQuality quality;
  // Texels are copied in squares of this side: 4, or the 8 of a JPEG's blocks. Charts that
  // they would swamp get smaller ones.
  int cell_side = 0;
};

// What make_atlas() may take, besides the files that it makes.
inline constexpr uint64_t atlas_memory = TileCache::memory + (20 << 20);

// Gives the mesh JPEG textures and moves its UVs there; returns each triangle's texture, or `none`.
// There is one, unless it would be too large for a GPU or an image repeats within a triangle.
std::vector<uint32_t> make_atlas(Mesh& mesh, const TriangleImages& images,
                                 const AtlasOptions& options);

}  // namespace aqp::bmt
