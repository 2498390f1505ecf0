// The web viewers give a node one texture, which does not repeat, and which all its triangles use.
#pragma once

#include <optional>

#include "mesh/mesh.h"

namespace aqp::nexus {

struct Sheet {
  Bytes jpeg;
  uint32_t longest_side = 0;
  bool has_shrunk = false;  // to fit a GPU
};

// Takes the mesh's textures. One that is such already stays as it is. Otherwise they are laid out
// on a new one, repeated as far as their triangles reach and beside some white for the triangles
// that have none, and the UVs are moved there.
Sheet take_sheet(Mesh& mesh, std::optional<int> quality);

}  // namespace aqp::nexus
