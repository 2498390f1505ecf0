#include "entropy/range_coder.h"

namespace aqp {
namespace {

// By repeated squaring, so that the table is made by the compiler and the same everywhere.
constexpr double binary_logarithm(double x) {
  double result = 0;
  for (; x >= 2; x /= 2) ++result;
  for (int bit = 1; bit <= 20; ++bit) {
    x *= x;
    if (x < 2) continue;
    x /= 2;
    result += 1.0 / (1 << bit);
  }
  return result;
}

}  // namespace

constinit const std::array<float, (BitModel::certain >> 4)> BitModel::costs = [] {
  std::array<float, (certain >> 4)> table{};
  for (uint32_t i = 0; i < table.size(); ++i) {
    table[i] = static_cast<float>(binary_logarithm((certain >> 4) / (i + 0.5)));
  }
  return table;
}();

void RangeEncoder::shift_out() {
  if (low_ >> 32 != 0) {
    for (auto byte = bytes_.rbegin(); ++*byte == 0;) ++byte;
  }
  bytes_.push_back(static_cast<uint8_t>(low_ >> 24));
  low_ = (low_ & 0xFFFFFF) << 8;
}

Bytes RangeEncoder::finish() && {
  // The range spans at least 2^24, so one more byte always names a point inside it.
  low_ = (low_ + 0xFFFFFF) & ~uint64_t{0xFFFFFF};
  shift_out();
  while (!bytes_.empty() && bytes_.back() == 0) bytes_.pop_back();
  return std::move(bytes_);
}

}  // namespace aqp
