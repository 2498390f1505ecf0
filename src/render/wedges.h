// A mesh as a GPU takes it: a vertex is split wherever the normal, the colour or the UV jumps.
#pragma once

#include <vector>

#include "mesh/shading.h"
#include "render/style.h"
#include "view/camera.h"

namespace aqp {

struct Wedge {
  vec3 position;  // within the frame
  vec3 normal;    // on the front side of its triangles
  Rgba color;     // with the material's multiplied in
  vec2 uv;

  bool operator==(const Wedge&) const = default;
};

struct WedgeMesh {
  std::vector<Wedge> wedges;
  std::vector<Triangle> triangles;  // in the mesh's order
};

WedgeMesh split_into_wedges(const Mesh& mesh, const Sphere& frame, Shade shade);

}  // namespace aqp
