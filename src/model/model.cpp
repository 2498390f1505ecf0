#include "model/model.h"

#include "aqp/tessellate.h"
#include "base/error.h"
#include "model/codecs.h"
#include "model/nexus.h"
#include "model/nodes.h"

namespace aqp {

Model open_model(Source& source, const OpenOptions& options, const Detail& detail, Report& report) {
  return blaming(source.name(), [&] {
    if (nexus::is_nexus(source)) return open_nexus(source, options.partial, detail, report);
    if (!is_container(source)) {
      MeshFile file = read_mesh(source, options.read, report);
      return Model{file.format, source.stored_bytes(), describe(file.mesh), std::move(file.mesh)};
    }
    ContainerReader reader(source, options.partial);
    const CodecEntry& codec = find_codec(reader.header().codec);
    Content content = codec.decode(reader, detail, report);
    return Model{std::string(codec.name), reader.cut_at().value_or(reader.file_size()),
                 reader.header().source, std::move(content)};
  });
}

Mesh to_mesh(Model model) {
  struct Finest {
    Mesh operator()(Mesh& mesh) const { return std::move(mesh); }
    Mesh operator()(PatchModel& patches) const { return tessellate(patches, finest_cut(patches)); }
    Mesh operator()(NodeModel& nodes) const { return assemble_cut(nodes, loaded_cut(nodes)); }
    Mesh operator()(apo::OctreeModel& octree) const { return apo::to_mesh(octree); }
  };
  Mesh mesh = std::visit(Finest(), model.content);
  mesh.origin = model.source.origin;
  return mesh;
}

}  // namespace aqp
