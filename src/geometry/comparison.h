// How a model differs from another, in place, in slope and in colour. Either may be a cloud.
#pragma once

#include <optional>

#include "geometry/distance.h"

namespace aqp {

// From the places of one model to the nearest of the other.
struct Deviation {
  Distances distances;                   // its maximum takes in the vertices too
  std::optional<double> normal_degrees;  // the mean angle, if both have triangles or normals
  std::optional<double> color_rms;       // as a fraction of full scale, if both have colour
};

// A mesh must have some area.
Deviation measure_deviation(const Mesh& from, const Mesh& to, const Sampling& sampling);

// From each vertex of `from`, used or not, in model units.
std::vector<float> vertex_distances(const Mesh& from, const Mesh& to);

}  // namespace aqp
