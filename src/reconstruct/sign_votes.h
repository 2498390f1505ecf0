// Signs for many items, from votes on whether pairs of them should be alike.
#pragma once

#include <cstdint>
#include <vector>

namespace aqp::reconstruct {

struct Vote {
  uint32_t a = 0;
  uint32_t b = 0;
  float weight = 0;  // positive if they are right as they are, negative if one should be turned
};

struct Signs {
  std::vector<bool> is_turned;
  // Items that votes connect form a piece, whose sign as a whole is still free.
  std::vector<uint32_t> pieces;
  uint32_t piece_count = 0;
};

Signs settle_votes(uint32_t item_count, std::vector<Vote> votes);

}  // namespace aqp::reconstruct
