// The energy that the map minimises, for one triangle and for the ring around one vertex.
//
// It is the squared L2 stretch from the domain to the surface (Sander et al., "Texture Mapping
// Progressive Meshes"), which measures how badly the surface is sampled, plus some of the angle
// distortion of Hormann and Greiner ("MIPS: An Efficient Global Parametrization Method"), without
// which the first would crease the map. Both are integrated over the surface, and both grow without
// bound before a triangle can flip.
#pragma once

#include <span>

#include "mesh/domain.h"

namespace aqp::param {

inline constexpr double angle_weight = 0.5;

// A triangle's shape on the surface, in units in which a domain edge is about 1 long.
struct RestShape {
  vec3 weights;  // half the cotangent at each corner
  float area;
};

// A sliver or a point is given a little width.
RestShape rest_shape(const dvec3& a, const dvec3& b, const dvec3& c);

// Infinite if the triangle is flipped.
double stretch_energy(const RestShape& rest, const Layout& layout);

// The triangle's area on the surface, times (s/t + t/s) / 2 where s and t are its two stretches.
double angle_distortion(const RestShape& rest, const Layout& layout);

// A neighbour of a vertex, in Cartesian coordinates about that vertex, and the triangle whose
// corners are the vertex, this neighbour and the next.
struct RingPoint {
  dvec2 at;
  RestShape rest;
};

// A move of the vertex that flips nothing and lowers the energy: `boost` times Newton's step, or
// less.
dvec2 relaxation_step(std::span<const RingPoint> ring, double boost);

// A move that brings the vertex's flipped triangles nearer to being right.
dvec2 untangling_step(std::span<const RingPoint> ring);

}  // namespace aqp::param
