// What the columns of a text cloud mean: by their names, or failing that by their values.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/report.h"
#include "mesh/paged_mesh.h"

namespace aqp {

// One of x, y, z, nx, ny, nz, r, g, b and a for any usual spelling of these, such as "Easting (m)".
// Any other heading is returned as it is.
std::string column_name(std::string_view heading);

// Names the scalars that have no name, and reports that as a guess.
void guess_columns(std::span<PagedScalar> columns, std::span<const size_t> numbers, Report& report);

// Turns the scalars nx, ny, nz into normals and r, g, b, a into colours, and gives each of the
// others the smallest type that holds it.
void promote_columns(PagedMesh& mesh, Report& report);

}  // namespace aqp
