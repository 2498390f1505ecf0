// What a file may cost, whoever made it. A reader takes memory as bytes arrive. Wherever a few
// bytes can stand for much more, it first estimates the memory and asks here. Work that takes only
// time is counted too, a byte for a nanosecond or so. aqp(7) states the rule for users.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <string_view>

#include "base/error.h"

namespace aqp {

// Real scans take from 1 to a few hundred, so one of any size is read with no more ado.
inline constexpr uint64_t memory_for_a_byte = 1024;

// What any file may take besides. A program may change it, for all its threads; --max-memory does.
inline constexpr uint64_t default_max_memory = uint64_t{1} << 30;
inline std::atomic<uint64_t> max_memory = default_max_memory;

// The part of `memory` that so many bytes of a file do not bear out.
constexpr uint64_t excess(uint64_t memory, uint64_t file_bytes) {
  return memory / memory_for_a_byte < file_bytes ? 0 : memory - memory_for_a_byte * file_bytes;
}

// Throws Fault::limit, naming `what`, if the excess is above max_memory.
inline void require_memory(uint64_t memory, uint64_t file_bytes, std::string_view what) {
  const uint64_t needed = excess(memory, file_bytes);
  if (needed <= max_memory) return;
  fail(Fault::limit,
       "{} would cost too much for a file of this size; if you trust it, raise --max-memory to {} "
       "MiB or more",
       what, (needed >> 20) + 1);
}

// For one of so many `parts` of a file, which are decoded in any order: each has an equal share.
inline void require_share(uint64_t memory, uint64_t bytes, uint64_t parts, std::string_view what) {
  require_memory(std::min(excess(memory, bytes), UINT64_MAX / parts) * parts, 0, what);
}

}  // namespace aqp
