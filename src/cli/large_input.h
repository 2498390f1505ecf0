#pragma once

#include <optional>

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

  // It keeps a quarter of --memory on the heap. Valid once read() has been called.
  Spill& spill();
  // The half of --memory that the tool may fill besides, in bytes. The last quarter is for the
  // program itself and for the allocator's slack.
  uint64_t working_memory() const;

 private:
  Tool& tool_;
  ModelInput input_;
  uint64_t mebibytes_ = 2048;
  std::optional<Spill> spill_;
};

}  // namespace aqp::cli
