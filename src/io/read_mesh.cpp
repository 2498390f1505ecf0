#include "io/read_mesh.h"

#include <algorithm>

#include "io/encoding.h"
#include "io/formats.h"
#include "io/recognize.h"
#include "io/text.h"

namespace aqp {
namespace {

struct Reader {
  std::string_view format;
  PagedMesh (*read)(Source&, const ReadOptions&, Report&);
};

constexpr Reader readers[] = {
    {"ply", read_ply},        {"obj", read_obj},        {"off", read_off},
    {"stl", read_stl},        {"gltf", read_gltf},      {"glb", read_gltf},
    {"xyz", read_text_cloud}, {"pts", read_text_cloud}, {"csv", read_text_cloud},
    {"las", read_las},
};

}  // namespace

std::vector<std::string> readable_formats() {
  std::vector<std::string> formats;
  for (const Reader& reader : readers) formats.emplace_back(reader.format);
  return formats;
}

PagedMeshFile read_paged_mesh(Source& source, const ReadOptions& options, Report& report) {
  Utf8Text text(source);
  if (text.source().at_end()) {
    fail(Fault::cut_off, "the input is empty; check the step that should have made it");
  }
  const std::string format(options.format.empty() ? recognize_format(text.source())
                                                  : options.format);
  const Reader* reader = std::ranges::find(readers, format, &Reader::format);
  if (reader == std::end(readers))
    fail(Fault::usage, "{} is not a format that is read", quote(format));
  PagedMeshFile file{reader->read(text.source(), options, report), format};
  source.skip(UINT64_MAX);  // to the checksum of a gzip stream, and so that its size is known
  return file;
}

MeshFile read_mesh(Source& source, const ReadOptions& options, Report& report) {
  PagedMeshFile file = read_paged_mesh(source, options, report);
  return {to_mesh(std::move(file.mesh)), file.format};
}

}  // namespace aqp
