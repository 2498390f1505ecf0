#pragma once

#include <algorithm>
#include <filesystem>
#include <vector>

namespace aqp::test {

// The files that lie directly in `folder`, in order, less those that only describe the others.
inline std::vector<std::filesystem::path> samples_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::filesystem::path extension = entry.path().extension();
    if (!entry.is_regular_file() || extension.empty()) continue;
    if (extension != ".md" && extension != ".txt") paths.push_back(entry.path());
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

}  // namespace aqp::test
