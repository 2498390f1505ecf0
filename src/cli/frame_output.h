// Where pictures and their timings go.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/tool.h"
#include "render/frame.h"

namespace aqp::cli {

class FrameOutput {
 public:
  // Adds --timings. Construct it before Tool::run.
  explicit FrameOutput(Tool& tool);

  // Fails at once if an output cannot be written. A sequence goes to numbered files, each of which
  // appears when it is whole, or down a stream, one PNG after another.
  void prepare(bool is_sequence);
  void write(const Frame& frame);
  void finish(const std::string& renderer, const std::optional<StreamCost>& stream);

 private:
  Tool& tool_;
  bool is_numbered_ = false;
  std::vector<FrameCost> costs_;
  uint64_t bytes_ = 0;
  std::string timings_path_;
  std::optional<Output> timings_;
};

}  // namespace aqp::cli
