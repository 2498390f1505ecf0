#include "bmt/codec/streams.h"

#include <algorithm>

#include "entropy/tunstall.h"

namespace aqp::bmt::codec {

void write_block(ByteSpan bytes, ByteWriter& writer) {
  writer.varint(bytes.size());
  encode_tunstall(bytes, writer);
}

Bytes read_block(ByteReader& reader, size_t most_bytes, size_t padding) {
  const size_t size = reader.varint_at_most(static_cast<uint32_t>(most_bytes), "a block's size");
  Bytes bytes(size + padding);
  decode_tunstall(reader, std::span(bytes).first(size));
  return bytes;
}

void write_set(std::span<const uint32_t> members, ByteWriter& writer) {
  ByteWriter gaps, lengths;
  uint32_t end = 0;
  for (size_t i = 0; i < members.size();) {
    const uint32_t first = members[i];
    gaps.varint(first - end);
    for (end = first; i < members.size() && members[i] == end; ++i) ++end;
    lengths.varint(end - first - 1);
  }
  write_block(gaps.view(), writer);
  write_block(lengths.view(), writer);
}

std::vector<uint32_t> read_set(ByteReader& reader, uint32_t bound) {
  const Bytes gap_bytes = read_block(reader, bound), length_bytes = read_block(reader, bound);
  ByteReader gaps(gap_bytes), lengths(length_bytes);
  std::vector<uint32_t> members;
  for (uint32_t next = 0; gaps.remaining() != 0;) {
    if (next == bound) fail_damaged("a set has too many members");
    next += gaps.varint_at_most(bound - 1 - next, "a gap in a set");
    const uint32_t last = next + lengths.varint_at_most(bound - 1 - next, "a run in a set");
    while (next <= last) members.push_back(next++);
  }
  return members;
}

std::vector<Run> write_runs(std::span<const uint32_t> labels, ByteWriter& writer) {
  std::vector<Run> runs;
  for (const uint32_t label : labels) {
    if (runs.empty() || runs.back().label != label) runs.push_back({label, 0});
    ++runs.back().length;
  }
  // Where a border is ragged, two labels take turns.
  ByteWriter changes, lengths;
  for (size_t r = 0; r < runs.size(); ++r) {
    changes.varint(runs[r].label ^ (r < 2 ? 0 : runs[r - 2].label));
    lengths.varint(runs[r].length - 1);
  }
  write_block(changes.view(), writer);
  write_block(lengths.view(), writer);
  return runs;
}

std::vector<Run> read_runs(ByteReader& reader, uint32_t count, uint32_t highest_label) {
  const Bytes change_bytes = read_block(reader, number_size * count);
  const Bytes length_bytes = read_block(reader, count);
  ByteReader changes(change_bytes), lengths(length_bytes);
  std::vector<Run> runs;
  for (; count != 0; count -= runs.back().length) {
    const uint64_t label = changes.varint() ^ (runs.size() < 2 ? 0 : runs[runs.size() - 2].label);
    if (label > highest_label) fail_damaged("a triangle's patch or material does not exist");
    runs.push_back({static_cast<uint32_t>(label), lengths.varint_at_most(count - 1, "a run") + 1});
  }
  return runs;
}

}  // namespace aqp::bmt::codec
