// Choosing the signs of normals.
#pragma once

#include "geometry/point_index.h"
#include "reconstruct/samples.h"

namespace aqp::reconstruct {

// From 1 if two oriented points surely lie on one side of a surface, to -1 if one must be turned
// for that. It is 0 where one is above the other, which may be noise or a thin wall.
float agreement(const vec3& a, const vec3& normal_a, const vec3& b, const vec3& normal_b);

// Makes neighbours agree, and each piece of the cloud face outward, or towards the `sensor` if the
// spacing shows that it was scanned from there. `index` holds the samples.
void orient_normals(Samples& samples, std::span<const float> confidences, const PointIndex& index,
                    const dvec3& sensor);

// Turns each of the `followers` to agree with the `leaders` nearest to it.
void orient_like(Samples& samples, std::span<const uint32_t> followers,
                 std::span<const uint32_t> leaders);

// Whether the normals describe an open surface, but would describe a closed one if neighbours
// agreed. That shows whole faces to be turned, which few pairs of neighbours would.
bool closes_if_reoriented(const Samples& samples);

// Whether the samples enclose something, and their normals point into it.
bool faces_inward(const Samples& samples);

}  // namespace aqp::reconstruct
