#pragma once

#include <string_view>

#include <unistd.h>

#include "base/error.h"

namespace aqp::cli {

// Nobody means to type a tool's input, so waiting for it would look like a hang.
inline void refuse_terminal_input(std::string_view path, std::string_view tool) {
  if (path == "-" && isatty(STDIN_FILENO) != 0) {
    fail(Fault::usage, "no input; name a file or pipe one in, or see {} --help", tool);
  }
}

}  // namespace aqp::cli
