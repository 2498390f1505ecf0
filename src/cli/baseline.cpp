#include "cli/baseline.h"

#include <algorithm>

#include "base/error.h"
#include "io/encoding.h"

namespace aqp::cli {

Json read_baseline(Source& source) {
  // Ours are a fiftieth of this. Json searches its keys one by one, and copies by recursion.
  constexpr size_t most_bytes = 128 << 10;
  constexpr ptrdiff_t most_brackets = 1000;
  Utf8Text decoded(source);  // PowerShell redirects as UTF-16
  const std::string_view text = as_text(decoded.source().peek(most_bytes + 1));
  const auto opens = [](char c) { return c == '{' || c == '['; };
  if (text.size() > most_bytes || std::ranges::count_if(text, opens) > most_brackets) {
    fail(Fault::corrupt, "too large for a baseline; make one with --json");
  }
  Json baseline = Json::parse(text, nullptr, /*allow_exceptions=*/false);
  if (!baseline.is_object()) {
    fail(Fault::corrupt, "not a JSON object; make the baseline with --json");
  }
  return baseline;
}

}  // namespace aqp::cli
