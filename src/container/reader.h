#pragma once

#include <optional>

#include "base/report.h"
#include "base/source.h"
#include "container/container.h"

namespace aqp {

// Also true of a cut-off magic number, so that the error is the right one.
bool is_container(Source& source);

struct IndexEntry {
  ChunkLabel label;
  uint64_t offset = 0;  // in the file
  uint64_t size = 0;    // of the payload, which its checksum follows
};

// Reads the head at once, and then only the chunks that are asked for.
class ContainerReader {
 public:
  // With `partial`, a file that ends early is one whose later chunks are absent.
  ContainerReader(Source& source, bool partial);

  const Header& header() const { return header_; }
  const std::vector<IndexEntry>& index() const { return index_; }
  uint64_t head_size() const { return head_size_; }
  // Of the whole file, as the index has it.
  uint64_t file_size() const { return file_size_; }

  // The checked payload of a chunk; those before it can no longer be read. Nothing if the file is
  // partial and ends too soon.
  std::optional<Bytes> read(size_t chunk);
  // Of the first chunk, without which there is no model: not even a partial file may lack it.
  Bytes read_first();
  // Passes over all that is left, unchecked: a seek in a file, and no broken pipe for its writer.
  void pass_rest();
  // The first that can still be read.
  size_t next_chunk() const { return next_chunk_; }

  // Where the file ended, if a read has met its end.
  std::optional<uint64_t> cut_at() const { return cut_at_; }
  bool is_partial() const { return partial_; }
  // How much of the file is sure to exist: enough to bear out a count before reserving for it.
  uint64_t known_bytes() const { return source_.position() + source_.known_remaining(); }

  // Call it after the last read. Told where to stop, a tool stops there, as head(1) does. Otherwise
  // it goes to the end even past chunks that are of no use, so that a cut-off file is noticed and
  // the writer of a pipe is not killed. Nothing may follow the last chunk.
  void finish(Report& report, bool stops_early = false);

 private:
  void parse_head(ByteReader body);

  Source& source_;
  bool partial_;
  Header header_;
  std::vector<IndexEntry> index_;
  uint64_t head_size_ = 0;
  uint64_t file_size_ = 0;
  uint32_t head_checksum_ = 0;
  size_t next_chunk_ = 0;
  std::optional<uint64_t> cut_at_;
};

}  // namespace aqp
