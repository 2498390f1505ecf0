// The pyramids of a PatchModel as textures.
//
// Patches that have arrived to the same levels share an atlas, or several if one would pass the
// texture limit. An atlas is a texture for each pyramid, with a grid of equal slots. A slot holds a
// patch's levels side by side, coarsest first, each padded to whole DXT blocks:
//
//     [0][1][2 ][3   ][4        ]
//           [  ][    ][         ]     shaders/patch_atlas.glsl does the same arithmetic.
//               [    ][         ]
#pragma once

#include <vector>

#include "aqp/patch_model.h"
#include "render/gl.h"
#include "view/camera.h"

namespace aqp {

struct Atlas {
  ivec3 finest_levels{0};  // of the geometry, the normals and the colours
  gl::Object displacements;
  gl::Object normals;
  gl::Object colors;
  vec4 texel_sizes{0};  // of the normals, and of the colours
};

struct AtlasSlot {
  uint32_t atlas = 0;
  ivec2 place{0};  // in the grid
};

struct PatchTextures {
  std::vector<Atlas> atlases;
  std::vector<AtlasSlot> slots;  // for each patch
  // Two texels for each corner of each level, within the frame: see shaders/patch_vertex.glsl.
  gl::Object ranges;
  int range_row_bits = 0;
};

struct AtlasOptions {
  int largest_texture = 0;
  bool keeps_dxt = false;  // or else it is decoded
  bool with_colors = false;
};

// Throws Fault::limit if one patch, or the table of ranges, is larger than a texture may be.
PatchTextures upload_patches(const PatchModel& model, const Sphere& frame,
                             const AtlasOptions& options);

}  // namespace aqp
