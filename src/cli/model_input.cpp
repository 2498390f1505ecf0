#include "cli/model_input.h"

#include <filesystem>

#include "bmt/nexus/index.h"
#include "model/codecs.h"

namespace aqp::cli {

ModelInput::ModelInput(Tool& tool) : tool_(tool) {
  Options& options = tool.options();
  options.heading("Input options");
  options.word("--from", "overrule the format that the content suggests", options_.read.format,
               readable_formats());
  options.text("--columns LIST", "name the columns of a text cloud: x,y,z,_,r,g,b",
               options_.read.columns);
  options.text("--base DIR", "look here for side files (default: beside the input)",
               options_.read.base);
  options.flag("--partial", "decode what there is of a cut-off stream", options_.partial);
  options.heading("Options");
}

Model ModelInput::read(const Detail& detail) {
  Model model = read(tool_.input_path(), detail);
  record(model);
  return model;
}

PagedMesh ModelInput::read_paged_mesh(const Paging& paging) {
  const std::string& path = tool_.input_path();
  const std::unique_ptr<Source> source = tool_.open(path);
  if (is_container(*source) || nexus::is_nexus(*source)) {
    PagedMesh mesh(paging);
    Model model = read(*source, path, {.take_batch = [&](Mesh b) { append(mesh, std::move(b)); }});
    record(model);
    append(mesh, to_mesh(std::move(model)));
    return mesh;
  }
  const Stage stage(tool_.report(), "read");
  ReadOptions options = options_for(path).read;
  options.paging = paging;
  auto [mesh, format] = aqp::read_paged_mesh(*source, options, tool_.report());
  const SourceInfo counts{.vertices = mesh.vertex_count(), .triangles = mesh.triangle_count()};
  record({format, source->stored_bytes(), counts, {}});
  return std::move(mesh);
}

void ModelInput::record(const Model& model) {
  report_input(tool_.report(), model.format, model.bytes, model.source);
}

Model ModelInput::read(const std::string& path, const Detail& detail) {
  return read(*tool_.open(path), path, detail);
}

Model ModelInput::read(Source& source, const std::string& path, const Detail& detail) {
  source.peek(1);  // the wait for an earlier filter is no part of our time
  const Stage stage(tool_.report(), "read");
  return open_model(source, options_for(path), detail, tool_.report());
}

OpenOptions ModelInput::options_for(const std::string& path) const {
  OpenOptions options = options_;
  if (options.read.base.empty()) options.read.base = std::filesystem::path(path).parent_path();
  return options;
}

}  // namespace aqp::cli
