// The start of a container: what it is, and where its chunks are.
#pragma once

#include <string_view>

#include "base/source.h"
#include "container/container.h"

namespace aqp {

// Also true of a cut-off magic number, so that the error is the right one.
bool is_container(Source& source);

[[noreturn]] void fail_unknown(Codec codec);

struct IndexEntry {
  ChunkLabel label;
  uint64_t offset = 0;  // in the file
  uint64_t size = 0;    // of the payload, which its checksum follows

  ByteRange range() const { return {offset, offset + size + checksum_size}; }
};

// A codec's name for a kind of chunk; empty for one that it does not know.
using KindNamer = std::string_view (*)(uint32_t kind);

struct ContainerHead {
  Header header;
  std::vector<IndexEntry> index;
  uint64_t size = 0;
  uint64_t file_size = 0;  // as the index has it
  uint32_t checksum = 0;

  // Its size, from the first bytes of a file. Throws if they are too few, or not a container's.
  static uint64_t size_from(ByteSpan start);
  // Consumes it.
  static ContainerHead read(Source& source);

  // The chunks after the first, less those of unknown optional kinds. Other unknown kinds throw.
  std::vector<uint32_t> later_chunks(KindNamer name_of) const;

  // `stored` is all of the chunk's range.
  bool is_intact(size_t chunk, ByteSpan stored) const;
  [[noreturn]] void fail_damaged(size_t chunk) const;
};

}  // namespace aqp
