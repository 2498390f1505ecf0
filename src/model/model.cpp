#include "model/model.h"

#include "base/error.h"

namespace aqp {

Model open_model(Source& source, const OpenOptions& options, const Detail& /*detail*/,
                 Report& report) {
  return blaming(source.name(), [&] {
    MeshFile file = read_mesh(source, options.read, report);
    return Model{file.format, source.position(), describe(file.mesh), std::move(file.mesh)};
  });
}

Mesh to_mesh(Model model) {
  return std::get<Mesh>(std::move(model.content));
}

SourceInfo describe(const Mesh& mesh) {
  const Box box = mesh.positions.empty() ? Box{dvec3(0), dvec3(0)} : local_bounds(mesh);
  return {mesh.origin, box.lo, box.hi, mesh.vertex_count(), mesh.triangle_count()};
}

}  // namespace aqp
