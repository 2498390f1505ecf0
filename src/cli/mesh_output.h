#pragma once

#include <string>

#include "cli/tool.h"
#include "model/model.h"

namespace aqp::cli {

// The --to option of a tool that writes a mesh, and the writing. Construct it before Tool::run.
class MeshOutput {
 public:
  explicit MeshOutput(Tool& tool);

  // Settles the format and checks the destination. Call it before long work; write() does too.
  Output& prepare();
  // Lets a codec hand its mesh over in batches, which wait in TMPDIR if they are many.
  void take_batches(Detail& detail);
  uint32_t batched_triangles() const { return batches_.triangle_count(); }
  // If batches have come, it writes those instead.
  void write(const Mesh& mesh);
  // To a file of its own, which appears at once. What the format loses is said only of number 0.
  void write_numbered(const Mesh& mesh, const std::string& pattern, size_t number);
  // Once prepared: whether users of the format expect colour as a texture, not on the vertices.
  bool prefers_texture() const { return format_ == "obj" || format_ == "glb"; }

 private:
  // A model of up to five million triangles or so never needs TMPDIR.
  static constexpr uint64_t batch_memory = 128 << 20;

  Tool& tool_;
  std::string format_;
  Spill spill_{batch_memory};
  PagedMesh batches_{{&spill_, batch_memory / 2}};
};

}  // namespace aqp::cli
