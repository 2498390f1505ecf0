#pragma once

#include <optional>

#include "base/range_reader.h"
#include "container/head.h"

namespace aqp {

struct ReadChunk {
  uint32_t chunk;  // its place in the index
  Bytes payload;   // which has passed its checksum
};

// Reads the head at once, and then only the chunks that are asked for.
class ContainerReader : private RangeReader {
 public:
  // With `partial`, a file that ends early is one whose later chunks are absent.
  ContainerReader(Source& source, bool partial)
      : ContainerReader(source, ContainerHead::read(source), partial) {}

  const ContainerHead& head() const { return head_; }
  const Header& header() const { return head_.header; }
  const std::vector<IndexEntry>& index() const { return head_.index; }
  uint64_t head_size() const { return head_.size; }
  uint64_t file_size() const { return head_.file_size; }

  // Says which chunks will be read next, in order, so that a server is asked for them together.
  void expect(std::span<const uint32_t> chunks);
  // The same, of those from the next up to `end`.
  void expect_until(size_t end);

  // What a codec reads first, once the file has proved to be of its `version`. Without that chunk
  // there is no model, so not even a partial file may lack it.
  Bytes read_first(std::string_view extension, uint8_t version, const ChunkLabel& label);
  // The checked payload of a chunk; those before it can no longer be read. Nothing if the file is
  // partial and ends too soon.
  std::optional<Bytes> read(size_t chunk);
  // The first that can still be read.
  size_t next_chunk() const { return next_chunk_; }

  using RangeReader::cut_at;
  using RangeReader::is_partial;
  using RangeReader::known_bytes;
  using RangeReader::pass_rest;
  void finish(Report& report, bool stops_early = false) {
    RangeReader::finish(report, stops_early);
  }

 private:
  ContainerReader(Source& source, ContainerHead head, bool partial)
      : RangeReader(source, head.file_size, partial), head_(std::move(head)) {}

  ContainerHead head_;
  size_t next_chunk_ = 0;
};

}  // namespace aqp
