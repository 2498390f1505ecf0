// The reader and the writer of each format. Others go through read_mesh.h and write_mesh.h.
#pragma once

#include "io/output.h"
#include "io/read_mesh.h"

namespace aqp {

Mesh read_ply(Source& source, const ReadOptions& options, Report& report);

void write_ply(const Mesh& mesh, Output& output, Report& report);

}  // namespace aqp
