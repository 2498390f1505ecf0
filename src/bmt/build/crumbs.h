// Cook et al., "Stochastic Simplification of Aggregate Detail": gravel and leaves cannot lose
// triangles one by one, so some stand for their neighbours, and grow to cover as much.
#pragma once

#include <optional>
#include <span>

#include "mesh/mesh.h"

namespace aqp::bmt {

// Keeps one in `ratio` of the components that have few triangles and no locked vertex, within
// `box`. Returns an estimate of the RMS distance from the input, or nothing if there were too few.
std::optional<double> thin_crumbs(Mesh& mesh, size_t ratio, std::span<const uint8_t> locked,
                                  const Box& box);

}  // namespace aqp::bmt
