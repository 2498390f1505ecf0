// A cloud as discs (Pfister et al., "Surfels: Surface Elements as Rendering Primitives").
#pragma once

#include <vector>

#include "mesh/mesh.h"
#include "render/style.h"
#include "view/camera.h"

namespace aqp {

// Within the frame.
struct Splat {
  vec3 position;
  vec4 normal;  // w is 1 for one of the cloud's own, and 0 for one that may point to either side
  Rgba color;
  float radius;
};

// One for each point, in Z-order. A point with no normal gets that of its neighbours' plane.
std::vector<Splat> make_splats(const Mesh& cloud, const Sphere& frame, Shade shade);

// Of those that have any; zero if none has.
float median_radius(std::span<const Splat> splats);

}  // namespace aqp
