#include "container/reader.h"

#include "base/error.h"

namespace aqp {

void ContainerReader::expect(std::span<const uint32_t> chunks) {
  std::vector<ByteRange> ranges;
  for (const uint32_t chunk : chunks) ranges.push_back(index().at(chunk).range());
  RangeReader::expect(ranges);
}

void ContainerReader::expect_until(size_t end) {
  if (end <= next_chunk_) return;
  RangeReader::expect(
      std::array{ByteRange{index()[next_chunk_].offset, index().at(end - 1).range().end}});
}

Bytes ContainerReader::read_first(std::string_view extension, uint8_t version,
                                  const ChunkLabel& label) {
  if (header().version != version) {
    fail(Fault::unsupported, "{} version {} is unknown, and we read {}; use a newer aqp", extension,
         header().version, version);
  }
  if (index().empty() || index()[0].label != label) {
    fail_damaged("the first chunk is not that of a {} file", extension);
  }
  std::optional<Bytes> payload = read(0);
  if (!payload) fail_cut_off_in_first("chunk", *cut_at(), index()[0].range().end);
  return std::move(*payload);
}

std::optional<Bytes> ContainerReader::read(size_t chunk) {
  std::optional<Bytes> bytes = RangeReader::read(index().at(chunk).range());
  if (!bytes) return std::nullopt;
  if (!head_.is_intact(chunk, *bytes)) head_.fail_damaged(chunk);
  bytes->resize(bytes->size() - checksum_size);
  next_chunk_ = chunk + 1;
  return bytes;
}

}  // namespace aqp
