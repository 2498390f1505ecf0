// The plain records that a node is made of: blocks, bits, sets and runs.
#pragma once

#include <string_view>

#include "base/bytes.h"
#include "base/error.h"

namespace aqp::bmt::codec {

// 0, -1, 1, -2... become 0, 1, 2, 3...; for a uint32_t, or for Lanes.
template <class T>
T zigzag(T value) {
  return value << 1 ^ -(value >> 31);
}
template <class T>
T unzigzag(T code) {
  return code >> 1 ^ -(code & 1);
}

// Bytes in Tunstall code, after their count.
void write_block(ByteSpan bytes, ByteWriter& writer);
// With `padding` zeros after them.
Bytes read_block(ByteReader& reader, size_t most_bytes, size_t padding = 0);

// No varint of 32 bits is longer.
inline constexpr size_t number_size = 5;

// `members` are ascending and below `bound`.
void write_set(std::span<const uint32_t> members, ByteWriter& writer);
std::vector<uint32_t> read_set(ByteReader& reader, uint32_t bound);

struct Run {
  uint32_t label;
  uint32_t length;
};

// Returns the runs that it wrote.
std::vector<Run> write_runs(std::span<const uint32_t> labels, ByteWriter& writer);
std::vector<Run> read_runs(ByteReader& reader, uint32_t count, uint32_t highest_label);

// The lowest bit first.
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

// Sized bytes, with the padding that a BitReader needs.
Bytes read_bits(ByteReader& reader);

// It is cheap to copy, so that a loop can keep it in registers.
class BitReader {
 public:
  static constexpr size_t padding = 8;

  explicit BitReader(const Bytes& padded)
      : bytes_(padded.data()), end_(8 * uint64_t{padded.size() - padding}) {}

  // Passes `count` bits, at most 32, and returns them with those that follow above them.
  uint32_t pass(uint32_t count) {
    uint64_t window;
    std::memcpy(&window, bytes_ + position_ / 8, sizeof window);
    window >>= position_ % 8;
    position_ += count;
    if (position_ > end_) fail_damaged("a node has too few bits");
    return static_cast<uint32_t>(window);
  }

  uint32_t get(uint32_t count) {
    return pass(count) & static_cast<uint32_t>((uint64_t{1} << count) - 1);
  }

 private:
  const uint8_t* bytes_;
  uint64_t end_;
  uint64_t position_ = 0;
};

}  // namespace aqp::bmt::codec
