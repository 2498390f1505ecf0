// Reads an .aqp, fetching and decoding no more of it than is asked for.
#pragma once

#include <optional>

#include "aqp/tile_set.h"

namespace aqp {

struct UnpackOptions {
  std::optional<int> level;           // at most, in every pyramid but a texture
  std::optional<uint64_t> triangles;  // at most, unless level 0 has more
  LevelChooser choose_levels;         // for unpack_patches; may be empty
  // For unpack_mesh: give a colour map that is finer than the mesh as a texture. Otherwise its
  // extra detail is reported as a loss.
  bool texture = false;
};

PatchModel unpack_patches(ContainerReader& reader, const UnpackOptions& options, Report& report);
// Normals are given only if the file stores them.
Mesh unpack_mesh(ContainerReader& reader, const UnpackOptions& options, Report& report);
// For an encoder, of its own file: the finest positions and triangles, relative to the origin.
Mesh unpack_geometry(ContainerReader& reader);

}  // namespace aqp
