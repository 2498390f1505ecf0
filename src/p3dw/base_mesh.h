// Any closed surfaces as two lists of numbers. A base mesh is small unless its mesh resists
// decimation, so these are simple, and hold whatever the topology is.
#pragma once

#include "p3dw/refiner.h"
#include "p3dw/surface.h"

namespace aqp::p3dw {

struct BaseLists {
  // For each half-edge that has no twin yet, in order: 0 if that is in a new face, or else how many
  // half-edges later it is. When there are no more, a new face starts the next component.
  std::vector<uint32_t> links;
  // For each fan, in the order of first half-edges: 0 for a new vertex, or else 1 + an earlier one.
  std::vector<uint32_t> fans;
};

// Appends the mesh's numbers of the base's vertices to `order`.
BaseLists list_base(const Surface& surface, std::vector<uint32_t>& order);

// Sets the edges, seeds and joints. Returns the count of vertices, without the cap.
uint32_t build_base(const BaseLists& lists, Refiner& refiner);

}  // namespace aqp::p3dw
