#include "io/ledger.h"

#include <algorithm>
#include <filesystem>

#include "base/allowance.h"
#include "io/side_files.h"

namespace aqp {
namespace {

uint64_t size_on_disk(const std::string& path) {
  std::error_code code;
  const uint64_t size = std::filesystem::file_size(path, code);
  return code ? 0 : size;
}

}  // namespace

void Ledger::claim(uint64_t memory, std::string_view what) {
  require_memory(claimed_ += memory, file_bytes(), what);
}

uint64_t Ledger::left() const {
  constexpr uint64_t endless = uint64_t{1} << 60;  // and still a sum cannot wrap
  const uint64_t all = std::min<uint64_t>(max_memory, endless) + memory_for_a_byte * file_bytes();
  return all - std::min(all, claimed_);
}

bool Ledger::add_side_file(const std::string& path) {
  std::error_code code;
  const uint64_t size = size_on_disk(path);
  if (size == 0 || !side_files_.insert(std::filesystem::canonical(path, code)).second) return false;
  side_bytes_ += size;
  return true;
}

Bytes Ledger::read_side_file(const std::string& path) {
  if (size_on_disk(path) == 0) return {};  // as those in /proc claim to be, of which some never end
  add_side_file(path);
  Bytes contents = read_file(path);
  claim(contents.size(), "the side files");
  return contents;
}

}  // namespace aqp
