#pragma once

#include <optional>

#include "base/workshop.h"
#include "cli/model_input.h"
#include "geometry/fragment.h"

namespace aqp::cli {

// The options of a tool that reads a model of any size, --memory among them, and the reading.
// Construct it before Tool::run.
class LargeInput {
 public:
  explicit LargeInput(Tool& tool);

  // The tool's INPUT, whose counts go into --stats.
  FragmentedMesh read();

  // Valid once read() has been called. Its spill keeps a quarter of --memory on the heap, and its
  // work may fill half. The last quarter is for the program itself and for the allocator's slack.
  Workshop workshop();

 private:
  Tool& tool_;
  ModelInput input_;
  uint64_t mebibytes_ = 2048;
  std::optional<Spill> spill_;
};

}  // namespace aqp::cli
