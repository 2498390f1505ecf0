// The verdict of aqp-compare: thresholds and a baseline, told on standard error, in JSON and JUnit.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/json.h"
#include "cli/tool.h"

namespace aqp::cli {

// Construct it before Tool::run.
class Gates {
 public:
  explicit Gates(Tool& tool);

  // Reads the baseline and checks where the JUnit report goes. Call it before long work.
  void prepare();
  // Adds "gates" and "passed" to the figures, and has the tool miss for each gate that fails.
  void judge(Json& figures);
  bool watches_size() const;

 private:
  Tool& tool_;
  std::map<std::string, std::optional<double>> limits_;  // by the figure's name
  std::string baseline_path_;
  Json baseline_;
  double tolerance_ = 0.02;
  std::string junit_path_;
  Output* junit_ = nullptr;
};

}  // namespace aqp::cli
