// Dropping components. The largest always stays, and unused vertices are left for the caller.
#pragma once

#include <functional>

#include "base/report.h"
#include "geometry/shells.h"

namespace aqp::reconstruct {

// Drops those for which is_unwanted(component) holds, renumbers the rest, and reports the loss of
// so many "components `why`".
void drop_components(Mesh& mesh, Components& components,
                     const std::function<bool(uint32_t)>& is_unwanted, std::string_view why,
                     Report& report);

// With no `min_triangles`, those that are tiny beside the largest.
void drop_small_components(Mesh& mesh, Components& components,
                           std::optional<uint32_t> min_triangles, Report& report);

}  // namespace aqp::reconstruct
