// The graph of diamonds (Weiss and De Floriani, "Simplex and Diamond Hierarchies: Models and
// Applications"), and the index that a file has of it. Corners and dependencies follow from the
// geometry, so the index says little more than which tetrahedra hold surface and which are split.
#pragma once

#include <functional>
#include <vector>

#include "catp/tetrahedron.h"
#include "container/container.h"

namespace aqp::catp {

// A tetrahedron that the source passes through. Its triangles are a *fragment*.
struct Cell {
  Path path = 0;
  uint32_t child = none;  // the diamond that splits it
  uint32_t triangles = 0;
};

// A diamond that is split, as a node of the graph: its cells are halves of its tetrahedra.
struct Diamond {
  int depth = 0;
  ivec3 center{0};
  std::vector<Cell> cells;  // in the order of their paths; at most 16
  // As in a Node, but in the units of the frame.
  float deviation = 0;
  float blur = 0;

  LocalFrame frame() const { return {center, depth}; }
  std::vector<LocalTetrahedron> local_cells() const;
  uint64_t triangles() const;
};

// The diamonds by depth, and within a depth in Z-order. `is_occupied` is asked of both halves of
// each occupied tetrahedron that is split, and `is_split` once of each diamond that has one.
std::vector<Diamond> unfold(const std::function<bool(Path)>& is_occupied,
                            const std::function<bool(const ivec3& center)>& is_split);

struct Index {
  int color_bits = 0;            // of each channel, the rest being zero; 0 if there is no colour
  uint64_t stored_vertices = 0;  // in all fragments
  std::vector<Diamond> diamonds;
};

// These fix the format.
inline constexpr uint8_t version = 1;
enum ChunkKind : uint32_t { index_kind = 0, node_kind = 1 };
inline constexpr ChunkLabel index_label{index_kind};
ChunkLabel node_label(const Diamond& diamond);

Bytes encode_index(const Index& index);
// Throws Fault::corrupt unless it has `diamond_count` diamonds.
Index decode_index(ByteSpan payload, size_t diamond_count);

}  // namespace aqp::catp
