// The parts of an image that some triangles use, and packing them into a smaller one.
#pragma once

#include <span>
#include <vector>

#include "bmt/build/footprint.h"

namespace aqp::bmt {

// Cells that hang together. All its measures are in cells.
struct Island {
  ivec2 corner{0};  // in the image that it comes from
  ivec2 size{0};
  std::vector<CellRun> runs;  // from the corner, in order
  int alignment = 1;          // its place must be a multiple of this
  ivec2 place{0};             // of its corner, once it is packed

  int64_t cell_count() const;
};

Island rectangle(const ivec2& size);

struct Archipelago {
  std::vector<Island> islands;
  std::vector<uint32_t> of_footprint;
};

// Charts that touch or overlap make one island, so no texel is in two, and tiny charts that lie
// side by side need no margins between them. The margin must be at least a texel.
Archipelago find_islands(std::span<const Footprint> footprints, const Coverage& coverage);

// Levy et al., "Least Squares Conformal Maps", section 6.2: each island, the tallest first, drops
// to where its outline rests lowest on those before. Returns the size of the page, which is no
// wider than `most_width` unless an island is.
ivec2 pack(std::span<Island* const> islands, int most_width);

}  // namespace aqp::bmt
