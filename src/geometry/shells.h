// The components of a closed manifold, as the boundaries of solids.
#pragma once

#include <vector>

#include "mesh/topology.h"

namespace aqp {

struct Shell {
  Box bounds;
  double area = 0;
  double volume = 0;  // negative if it is wound inward; meaningless if it is open
  uint32_t triangles = 0;
};
std::vector<Shell> measure_shells(const Mesh& mesh, const Components& components);

// Turns each shell that is wound inward and lies in no other, and with it all that it encloses; so
// cavities stay cavities. Returns how many shells it turned.
uint32_t wind_outward(Mesh& mesh, const Components& components);

}  // namespace aqp
