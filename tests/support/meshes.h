// Checks of whole meshes. Each says what is wrong, or nothing if all is well.
#pragma once

#include <string>

#include "mesh/mesh.h"

namespace aqp::test {

// What breaks the promises of mesh/mesh.h, on which all that takes a mesh relies.
std::string flaw(const Mesh& mesh);

// Where they differ by more than the rounding of another maths library, or a colour's last bit.
// The origins may differ, and so may the names and files of textures that have the same pixels.
std::string difference(const Mesh& a, const Mesh& b);

}  // namespace aqp::test
