#include "cli/numbered.h"

#include <fmt/core.h>

namespace aqp::cli {

std::string numbered(const std::string& path, size_t number) {
  const size_t name = path.rfind('/') + 1;
  for (size_t percent = path.find('%', name); percent != std::string::npos;
       percent = path.find('%', percent + 1)) {
    const size_t end = path.find_first_not_of("0123456789", percent + 1);
    if (end == std::string::npos || path[end] != 'd' || end - percent > 3) continue;
    const int width = std::stoi('0' + path.substr(percent + 1, end - percent - 1));
    return fmt::format("{}{:0{}}{}", path.substr(0, percent), number, width, path.substr(end + 1));
  }
  const size_t dot = path.rfind('.');
  const size_t stem_end = dot != std::string::npos && dot > name ? dot : path.size();
  return fmt::format("{}-{:04}{}", path.substr(0, stem_end), number, path.substr(stem_end));
}

}  // namespace aqp::cli
