// Gobbetti and Marton, "Layered Point Clouds": a cell hands an even sample of its points to the
// coarser level, and its node keeps the rest.
#pragma once

#include <memory>

#include "bmt/build/reducer.h"

namespace aqp::bmt {

// Of all points, within `box`, at most one in `ratio` goes on, and one of each cell at least.
std::unique_ptr<Reducer> make_cloud_reducer(const Box& box, double ratio);

}  // namespace aqp::bmt
