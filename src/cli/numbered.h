#pragma once

#include <string>

namespace aqp::cli {

// "turn.png" becomes "turn-0007.png", unless it has a %d or a %03d to say where the number goes.
std::string numbered(const std::string& path, size_t number);

}  // namespace aqp::cli
