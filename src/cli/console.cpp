#include "cli/console.h"

#include <algorithm>
#include <cstdio>

#include <unistd.h>

namespace aqp::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto patience = 700ms;  // shorter work shows no bar
constexpr auto redraw_interval = 100ms;
constexpr size_t bar_width = 24;

// Failure is ignored: there is nowhere left to report it.
void put(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stderr);
}

}  // namespace

void print_line(std::string_view tool, std::string_view message) {
  std::string line = fmt::format("{}: {}", tool, message);
  const auto is_control = [](unsigned char c) { return c < 0x20 || c == 0x7F; };
  std::replace_if(line.begin(), line.end(), is_control, '?');
  put(line + '\n');
}

Console::Console(std::string tool, Verbosity verbosity, bool strict)
    : Report(strict),
      tool_(std::move(tool)),
      verbosity_(verbosity),
      draws_bar_(verbosity != Verbosity::quiet && isatty(STDERR_FILENO) != 0),
      next_bar_(Clock::now() + patience) {}

void Console::on_warning(std::string_view message) {
  if (verbosity_ == Verbosity::quiet) return;
  erase_bar();
  print_line(tool_, fmt::format("warning: {}", message));
}

void Console::on_note(std::string_view message) {
  if (verbosity_ != Verbosity::verbose) return;
  erase_bar();
  print_line(tool_, message);
}

void Console::on_progress(std::string_view stage, double fraction) {
  if (!draws_bar_ || Clock::now() < next_bar_) return;
  next_bar_ = Clock::now() + redraw_interval;
  const auto done = static_cast<size_t>(std::clamp(fraction, 0.0, 1.0) * bar_width);
  put(fmt::format("\r{}: [{:<{}}] {}\x1b[K", tool_, std::string(done, '#'), bar_width, stage));
  bar_is_shown_ = true;
}

void Console::on_stage_end(std::string_view stage, double seconds) {
  erase_bar();
  note("{}: {:.3f} s", stage, seconds);
}

void Console::erase_bar() {
  if (std::exchange(bar_is_shown_, false)) put("\r\x1b[K");
}

}  // namespace aqp::cli
