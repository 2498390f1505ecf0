// How far a parameterization is from an isometry.
#pragma once

#include "mesh/mesh.h"

namespace aqp::param {

// With the domain scaled to the area of the surface, the map from it stretches each triangle by s
// and t along two axes. Means are weighted by area on the surface, and all are 1 for an isometry.
struct Distortion {
  double area = 0;        // the mean of (st + 1/st) / 2
  double angle = 0;       // the mean of (s/t + t/s) / 2
  double l2_stretch = 0;  // the root of the mean of (s^2 + t^2) / 2
  double max_stretch = 0;
  uint32_t flipped_triangles = 0;  // with no positive area in the domain; not in the figures above
};

// Of the mesh's parameterization as it is stored.
Distortion measure_distortion(const Mesh& mesh);

}  // namespace aqp::param
