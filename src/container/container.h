// The one container of all codecs: a head, which holds the index, and then checksummed chunks from
// coarse to fine. aqp-container(5) specifies it.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/bytes.h"
#include "base/source_info.h"

namespace aqp {

// These fix the format.
inline constexpr std::array<uint8_t, 4> container_magic{0x89, 'A', 'Q', 'P'};
inline constexpr uint8_t container_version = 1;
inline constexpr size_t checksum_size = 4;
inline constexpr uint8_t highest_chunk_level = 31;

enum class Codec : uint8_t { aqp = 1, bmt = 2, p3dw = 3, catp = 4, apo = 5 };
enum HeadFlags : uint8_t { has_origin = 1, box_in_doubles = 2 };

struct Header {
  Codec codec{};
  uint8_t version = 0;  // of the codec's format
  SourceInfo source;
};

// What a chunk holds is the codec's business, but for one rule that lets formats grow: a reader
// passes over an optional kind that it does not know, and refuses any other.
struct ChunkLabel {
  uint32_t kind = 0;
  bool optional = false;
  uint8_t level = 0;  // at most highest_chunk_level
  uint32_t part = 0;  // which tile or node of its kind and level

  bool operator==(const ChunkLabel&) const = default;
};

struct Chunk {
  ChunkLabel label;
  Bytes payload;
};

// A whole file in memory.
struct Container {
  Header header;
  std::vector<Chunk> chunks;
};

}  // namespace aqp
