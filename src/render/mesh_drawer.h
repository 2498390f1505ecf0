#pragma once

#include "render/drawer.h"

namespace aqp {

// Lit on both sides, and opaque. Decodes the textures.
std::unique_ptr<Drawer> make_mesh_drawer(const Mesh& mesh, const Sphere& frame, const Style& style);

}  // namespace aqp
