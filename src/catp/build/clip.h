// Clips triangles to the finest tetrahedra, by one bisection after another. It works on barycentric
// weights, of which those in a face are the same numbers on both sides of it; so both sides cut an
// edge at the same point, though they come to it by different planes.
#pragma once

#include <map>

#include "catp/build/draft.h"
#include "catp/build/partition.h"
#include "geometry/fragment.h"

namespace aqp::catp {

// Each vertex must have a normal, and a colour. Triangles that name an id twice are left out.
// The results are quantised, with copies still to be numbered.
std::map<Path, Draft> clip(const Fragment& fragment, const Partition& partition, const Grid& places,
                           int color_bits);

inline dvec3 place_of(const vec3& position, const Grid& places) {
  return (dvec3(position) - places.corner) / places.step;
}

}  // namespace aqp::catp
