// Fields of any width, the lowest bit first.
#pragma once

#include <algorithm>
#include <cstring>

#include "base/bytes.h"
#include "base/error.h"

namespace aqp {

class BitWriter {
 public:
  // `value` fits in `count` bits, which are at most 32.
  void put(uint32_t value, uint32_t count) {
    if (bytes_.size() < size_ + sizeof pending_) bytes_.resize(2 * bytes_.size() + sizeof pending_);
    pending_ |= uint64_t{value} << pending_count_;
    pending_count_ += count;
    std::memcpy(&bytes_[size_], &pending_, sizeof pending_);
    size_ += pending_count_ / 8;
    pending_ >>= pending_count_ / 8 * 8;
    pending_count_ %= 8;
  }

  ByteSpan view() const { return {bytes_.data(), size_ + (pending_count_ != 0)}; }

 private:
  Bytes bytes_;
  size_t size_ = 0;
  uint64_t pending_ = 0;
  uint32_t pending_count_ = 0;
};

// It is cheap to copy, so that a loop can keep it in registers.
class BitReader {
 public:
  // A copy with room for a wide load at any bit, so that one check of the length is enough.
  static Bytes pad(ByteSpan bytes) {
    Bytes padded(bytes.size() + padding);
    std::copy(bytes.begin(), bytes.end(), padded.begin());
    return padded;
  }

  // `padded` is from pad(), and must outlive this.
  explicit BitReader(const Bytes& padded)
      : bytes_(padded.data()), end_(8 * uint64_t{padded.size() - padding}) {}

  // Passes `count` bits, at most 32, and returns them with those that follow above them.
  uint32_t pass(uint32_t count) {
    uint64_t window;
    std::memcpy(&window, bytes_ + position_ / 8, sizeof window);
    window >>= position_ % 8;
    position_ += count;
    if (position_ > end_) fail_damaged("a stream has too few bits");
    return static_cast<uint32_t>(window);
  }

  uint32_t get(uint32_t count) {
    return pass(count) & static_cast<uint32_t>((uint64_t{1} << count) - 1);
  }
  uint64_t remaining() const { return end_ - position_; }

 private:
  static constexpr size_t padding = sizeof(uint64_t);

  const uint8_t* bytes_;
  uint64_t end_;
  uint64_t position_ = 0;
};

}  // namespace aqp
