// What every filter shares: the common options, the streams, signals and the exit status.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>
#include <string>

#include "base/report.h"
#include "base/source.h"
#include "cli/console.h"
#include "cli/options.h"
#include "io/output.h"

namespace aqp::cli {

class Tool {
 public:
  // A filter takes one optional INPUT. A tool with other operands adds its own positionals.
  enum class Operands { input, own };

  Tool(const std::string& name, const std::string& summary, const std::string& example,
       Operands operands = Operands::input);

  Options& options() { return options_; }
  const std::string& name() const { return name_; }

  // Parses the arguments, calls `work`, and commits the output if it returns. The result is the
  // exit status: 0, 1 after Fault::target_missed, or 2 after any other error.
  int run(int argc, const char* const* argv, const std::function<void()>& work);

  // All below are for `work` to call.

  Report& report() { return *console_; }
  const std::string& input_path() const { return input_path_; }
  const std::string& output_path() const { return output_path_; }

  // Refuses to wait for a model to be typed at a terminal.
  std::unique_ptr<Source> open(const std::string& path);

  // Ask for the output before long work, so that a mistake in it shows at once.
  Output& text_output();
  Output& binary_output();
  // Refuses the name of another format, which may well be that of the source.
  Output& binary_output(std::string_view format);
  // A further file, which is committed with the output. Null if `path` is empty.
  Output* extra_output(const std::string& path);

  // The work is done and its output stands, but a gate failed: prints why, and the status is 1.
  void miss(std::string_view why);

 private:
  void perform(const std::function<void()>& work);

  std::string name_;
  Options options_;
  std::string input_path_ = "-";
  std::string output_path_ = "-";
  std::string stats_path_;
  unsigned threads_ = 0;
  bool quiet_ = false;
  bool verbose_ = false;
  bool strict_ = false;
  bool binary_to_terminal_ = false;

  std::string blamed_file_;  // for an error that names none
  bool missed_ = false;
  std::optional<Console> console_;
  std::optional<Output> output_;
  std::list<Output> extra_outputs_;
};

}  // namespace aqp::cli
