// What a .p3dw says of itself. Chunk L has level L, and the first has the directory before it.
// p3dw(5) specifies it all.
#pragma once

#include <string_view>

#include "base/error.h"
#include "container/container.h"
#include "mesh/grid.h"

namespace aqp::p3dw {

// These fix the format.
inline constexpr uint8_t format_version = 1;
inline constexpr uint32_t level_kind = 0;
inline constexpr int least_normal_bits = 2, most_normal_bits = 16;
// They bound the time and the memory that a small file can cost: a face is walked at most twice in
// each level, and a chunk is padded until its bytes bear out the vertices and faces that it adds.
inline constexpr uint32_t most_levels = 200;
inline constexpr uint64_t items_in_a_byte = 32;

enum class Profile : uint8_t { plain, compact };

struct Level {
  uint32_t vertices = 0;
  uint32_t triangles = 0;
  uint8_t shift = 0;  // so many low bits of each coordinate are yet to come
  // As length_code() has them: an edge's typical length, and the typical depth of what is missing.
  uint8_t edge = 0;
  uint8_t depth = 0;
};

struct Directory {
  Profile profile = Profile::compact;
  Grid grid;
  uint8_t bits = 0;            // of a coordinate
  uint8_t color_channels = 0;  // 0, 3, or 4 with alpha
  uint8_t normal_bits = 0;     // of each octahedral coordinate; 0 if there are no normals
  // The values that red, green and blue take, rising. They are stored as places in it.
  std::vector<uint8_t> palette;
  std::vector<Level> levels;

  // In model units.
  double length(uint8_t code) const;
};

// Of a length in steps of the grid.
uint8_t length_code(double length);

void write_directory(const Directory& directory, ByteWriter& out);
// Throws Fault::unsupported or Fault::corrupt.
Directory read_directory(const SourceInfo& source, ByteReader& in);

// A label's level has only five bits, so its part takes the rest.
inline ChunkLabel label_of(size_t level) {
  return {level_kind, false, static_cast<uint8_t>(level % 32), static_cast<uint32_t>(level / 32)};
}

}  // namespace aqp::p3dw
