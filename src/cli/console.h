// The Report of a tool: lines and a progress bar on standard error.
#pragma once

#include <chrono>
#include <string>

#include "base/report.h"

namespace aqp::cli {

enum class Verbosity { quiet, normal, verbose };

// Prints "tool: message" as exactly one line, whatever a file's name or content put into it.
void print_line(std::string_view tool, std::string_view message);

class Console final : public Report {
 public:
  Console(std::string tool, Verbosity verbosity, bool strict);
  ~Console() override { erase_bar(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

 private:
  using Clock = std::chrono::steady_clock;

  void on_warning(std::string_view message) override;
  void on_note(std::string_view message) override;
  void on_progress(std::string_view stage, double fraction) override;
  void on_stage_end(std::string_view stage, double seconds) override;
  void erase_bar();

  std::string tool_;
  Verbosity verbosity_;
  bool draws_bar_;
  bool bar_is_shown_ = false;
  Clock::time_point next_bar_;
};

}  // namespace aqp::cli
