// The plain records that a node is made of: blocks, bits, sets and runs.
#pragma once

#include <string_view>

#include "base/bits.h"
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

// Sized bytes, with the padding that a BitReader needs.
inline Bytes read_bits(ByteReader& reader) {
  return BitReader::pad(reader.sized());
}

}  // namespace aqp::bmt::codec
