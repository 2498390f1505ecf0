#pragma once

#include <optional>
#include <string>

#include "cli/figures.h"
#include "cli/tool.h"

namespace aqp::cli {

// The --heatmap option of aqp-compare, and the writing. Construct it before Tool::run.
class Heatmap {
 public:
  explicit Heatmap(Tool& tool);

  // Checks the destination. Call it before long work.
  void prepare();
  // If one was asked for; "heatmap_max" is then added to the figures.
  void write(const Operand& reference, const Operand& test, bool absolute, Json& figures);

 private:
  Tool& tool_;
  std::string path_;
  std::optional<double> red_at_;
  Output* output_ = nullptr;
};

}  // namespace aqp::cli
