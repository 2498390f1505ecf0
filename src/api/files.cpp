#include <filesystem>

#include "api/access.h"
#include "io/file_source.h"
#include "io/write_mesh.h"
#include "model/model.h"

namespace aqp::v1 {
namespace {

Model open_whole(Source& source, const std::string& folder, const ReadOptions& options,
                 Report& report) {
  OpenOptions open;
  open.read.base = options.base.empty() ? folder : options.base;
  open.partial = options.partial;
  const Detail detail{.level = within("level", options.level, 0, 1000),
                      .triangles = within("triangles", options.triangles, 1, UINT64_MAX),
                      .texture = options.texture};
  aqp::Model model = open_model(source, open, detail, report);
  std::string format = model.format;
  const double diagonal = model.bounds().diagonal();
  return Access::model(to_mesh(std::move(model)), std::move(format), diagonal);
}

}  // namespace

Model read(const std::string& path, const ReadOptions& options, const Warnings& warnings) {
  return serve(warnings, [&](Report& report) {
    const std::string folder = std::filesystem::path(path).parent_path();
    return open_whole(*open_source(path), folder, options, report);
  });
}

Model decode(const void* data, size_t size, const ReadOptions& options, const Warnings& warnings) {
  return serve(warnings, [&](Report& report) {
    const ByteSpan bytes(static_cast<const uint8_t*>(data), size);
    return open_whole(*undo_gzip(std::make_unique<MemorySource>(bytes)), "", options, report);
  });
}

void write(const Model& model, const std::string& path, const Warnings& warnings) {
  serve(warnings, [&](Report& report) {
    const std::string format = format_by_extension(path);
    Output output(path);
    write_mesh(Access::data(model).mesh, format, output, report);
    output.commit();
  });
}

}  // namespace aqp::v1
