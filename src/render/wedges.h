// A mesh as a GPU takes it: a vertex is split wherever the normal, the colour or the UV jumps.
#pragma once

#include <vector>

#include "mesh/mesh.h"
#include "render/style.h"
#include "view/camera.h"

namespace aqp {

// Faces that meet at more than 40 degrees keep their edge: an octagon is a prism, a decagon round.
inline constexpr float crease_cosine = 0.766f;
inline constexpr float half_crease_cosine = 0.94f;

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

// The mesh's own normals are used where it has them. Others are smooth, except across creases.
WedgeMesh split_into_wedges(const Mesh& mesh, const Sphere& frame, Shade shade);

}  // namespace aqp
