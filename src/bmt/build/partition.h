// The V-partition of one level: the leaves of a KD-tree (Ponchio and Dellepiane, "Multiresolution
// and fast decompression for optimal web-based rendering", section 3.2).
#pragma once

#include <vector>

#include "base/workshop.h"
#include "geometry/fragment.h"

namespace aqp::bmt {

// A fragment that waits in the spill.
struct Part {
  Spill::Handle fragment;
  uint32_t primitives = 0;
  uint32_t child = none;  // the node that it was simplified from
};
using Parts = std::vector<Part>;

uint64_t primitive_count(std::span<const Part> parts);
// What a primitive of theirs may take while it is worked on, in bytes.
uint64_t memory_per_primitive(std::span<const Part> parts);
// Takes them out of the spill.
Fragment take_merged(std::span<const Part> parts, Spill& spill);

// Deals the parts out to compact cells of at most `most` primitives, and three quarters of that on
// average, however they lie. Neighbours in the list are mostly neighbours in space, and within a
// cell the parts keep their order. An odd level's borders cross those of an even one.
std::vector<Parts> partition(Parts parts, uint32_t most, bool is_odd, const Workshop& workshop);

}  // namespace aqp::bmt
