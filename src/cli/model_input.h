#pragma once

#include <string>

#include "cli/tool.h"
#include "model/model.h"

namespace aqp::cli {

// The options of a tool that reads any model, and the reading. Construct it before Tool::run.
class ModelInput {
 public:
  explicit ModelInput(Tool& tool);

  // The tool's INPUT, whose counts go into --stats.
  Model read(const Detail& detail = {});
  Mesh read_mesh() { return to_mesh(read()); }
  PagedMesh read_paged_mesh(const Paging& paging);
  // Any other model that the tool was given.
  Model read(const std::string& path, const Detail& detail = {});
  Model read(Source& source, const std::string& path, const Detail& detail = {});

  // What the user said of how to open the model at `path`.
  OpenOptions options_for(const std::string& path) const;

 private:
  void record(const Model& model);

  Tool& tool_;
  OpenOptions options_;
};

}  // namespace aqp::cli
