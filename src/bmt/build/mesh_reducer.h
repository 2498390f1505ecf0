// Cignoni et al., "Batched Multi Triangulation": a cell's node holds its triangles as they are, and
// they go on simplified, with the outline locked.
#pragma once

#include <memory>

#include "bmt/build/reducer.h"
#include "mesh/grid.h"

namespace aqp::bmt {

// Each cell is to keep one in `ratio` of its triangles, besides those that its outline holds.
std::unique_ptr<Reducer> make_mesh_reducer(const SourceInfo& source, const Grid& grid,
                                           double ratio);

}  // namespace aqp::bmt
