// The samples as each level of the octree sees them.
#pragma once

#include "geometry/morton.h"
#include "reconstruct/samples.h"

namespace aqp::reconstruct {

// All the samples in one cell, as one. Lengths are in cells of that level.
struct Splat {
  uint64_t brick = 0;   // as a Morton code
  vec3 place{0};        // within the brick
  float screening = 0;  // how firmly the surface is held to that place
  // The sum of area x normal, over the samples that are dense enough to be resolved at this level,
  vec3 normal{0};
  // and over those of them that are too sparse for the next, which inherits them as they are here.
  vec3 settled_normal{0};
};

// For each level up to `finest`, its splats in Z-order. A sample is left out of the levels that are
// much finer than its spacing or its noise, and fades out over the last.
std::vector<std::vector<Splat>> make_splats(const Samples& samples, const MortonCube& cube,
                                            int finest);

// The level that suits the denser samples.
int natural_level(const Samples& samples, const MortonCube& cube);
// The level whose cells are nearest to having faces of this area.
int level_for_square(double area, const MortonCube& cube);

}  // namespace aqp::reconstruct
