// What the samples say about the vertices of the surface that was fitted to them.
#pragma once

#include "geometry/point_index.h"
#include "reconstruct/samples.h"

namespace aqp::reconstruct {

class Support {
 public:
  // `samples` must outlive this. The surface may stray from them by about `cell_size`.
  Support(const Samples& samples, double cell_size);

  // For each place, how far it is from the samples: up to 1 where they vouch for the surface, and
  // more where it was invented.
  std::vector<float> remoteness(std::span<const vec3> places) const;

  // For each vertex, a blend of the nearest samples that face its way; they must have colours.
  // Invented surface takes its colour from the real surface around it, and not from whatever is
  // nearest through the air.
  std::vector<Rgba> colors(const Mesh& mesh) const;

 private:
  float remoteness(const PointIndex::Neighbor& nearest) const;

  const Samples& samples_;
  float cell_size_;
  PointIndex index_;
};

// Cuts away where `remoteness`, given for each vertex, exceeds 1, along a smooth line across the
// triangles. The mesh must have no attributes. Vertices that fall out of use are not removed.
void trim(Mesh& mesh, std::vector<float> remoteness);

}  // namespace aqp::reconstruct
