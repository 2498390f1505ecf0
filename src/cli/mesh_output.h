#pragma once

#include <string>

#include "cli/tool.h"
#include "mesh/mesh.h"

namespace aqp::cli {

// PLY, unless the extension names another format. Fails if that is one that we do not write.
std::string format_by_extension(const std::string& path);

// The --to option of a tool that writes a mesh, and the writing. Construct it before Tool::run.
class MeshOutput {
 public:
  explicit MeshOutput(Tool& tool);

  // Settles the format and checks the destination. Call it before long work; write() does too.
  Output& prepare();
  void write(const Mesh& mesh);
  // Once prepared: whether users of the format expect colour as a texture, not on the vertices.
  bool prefers_texture() const { return format_ == "obj" || format_ == "glb"; }

 private:
  Tool& tool_;
  std::string format_;
};

}  // namespace aqp::cli
