#include "base/source.h"

#include <algorithm>
#include <limits>

namespace aqp {
namespace {

constexpr size_t first_buffer_size = size_t{256} << 10;  // stays in the second-level cache

}  // namespace

void Source::set_contents(ByteSpan contents) {
  window_ = contents;
  ended_ = true;
}

void Source::refill(uint64_t count) {
  if (ended_) return;
  size_t filled = window_.size();
  if (filled != 0) std::memmove(buffer_.data(), window_.data(), filled);
  while (filled < count && !ended_) {
    if (filled == buffer_.size()) buffer_.resize(std::max(first_buffer_size, 2 * filled));
    window_ = ByteSpan(buffer_).first(filled);  // stays valid if the read throws
    const size_t got = read_some(std::span(buffer_).subspan(filled));
    ended_ = got == 0;
    filled += got;
  }
  window_ = ByteSpan(buffer_).first(filled);
}

uint64_t Source::skip(uint64_t count) {
  const uint64_t start = position_;
  const auto left = [&] { return count - (position_ - start); };
  while (left() != 0) {
    if (window_.empty() && !ended_) position_ += seek_forward(left());
    if (left() == 0 || at_end()) break;
    consume(static_cast<size_t>(std::min<uint64_t>(left(), window_.size())));
  }
  return position_ - start;
}

ByteSpan Source::take_rest() {
  const ByteSpan rest = peek(std::numeric_limits<uint64_t>::max());
  consume(rest.size());
  return rest;
}

}  // namespace aqp
