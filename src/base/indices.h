// Lists of indices.
#pragma once

#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace aqp {

// From 0 to count - 1.
inline std::vector<uint32_t> count_to(size_t count) {
  std::vector<uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0u);
  return numbers;
}

// The inverse of a permutation: for each index, its place in `order`.
inline std::vector<uint32_t> ranks_in(std::span<const uint32_t> order) {
  std::vector<uint32_t> ranks(order.size());
  for (uint32_t i = 0; i < order.size(); ++i) ranks[order[i]] = i;
  return ranks;
}

}  // namespace aqp
