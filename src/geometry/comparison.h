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

// A surface is far from a cloud wherever the cloud has a gap, which is no error of the surface.
inline bool counts_from(const Mesh& from, const Mesh& to) {
  return from.is_cloud() || !to.is_cloud();
}

struct Comparison {
  Deviation forward;  // from the reference to the test
  Deviation backward;
  Deviation error;  // each figure is the worse of the directions that count
};

// Throws Fault::unsuitable for a mesh with no area, or a cloud with no points.
void require_measurable(const Mesh& mesh);
// Of two measurable models. `diagonal` is that of the reference, or of the source that it was made
// from; fails if distances on that scale cannot be measured.
Comparison compare_meshes(const Mesh& reference, double diagonal, const Mesh& test,
                          const Sampling& sampling);

// From each vertex of `from`, used or not, in model units.
std::vector<float> vertex_distances(const Mesh& from, const Mesh& to);

}  // namespace aqp
