#include "io/read_mesh.h"

#include "io/formats.h"

namespace aqp {

MeshFile read_mesh(Source& source, const ReadOptions& options, Report& report) {
  return {read_ply(source, options, report), "ply"};
}

}  // namespace aqp
