#include "model/model.h"

#include "aqp/tessellate.h"
#include "base/error.h"
#include "model/codecs.h"

namespace aqp {

Model open_model(Source& source, const OpenOptions& options, const Detail& detail, Report& report) {
  return blaming(source.name(), [&] {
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
  const auto* patches = std::get_if<PatchModel>(&model.content);
  if (!patches) return std::get<Mesh>(std::move(model.content));
  Mesh mesh = tessellate(*patches, finest_cut(*patches));
  mesh.origin = model.source.origin;
  return mesh;
}

}  // namespace aqp
