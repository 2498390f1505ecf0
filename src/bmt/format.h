// The .bmt file: an index chunk, and then one chunk for each node, which is decoded on its own
// (Ponchio and Dellepiane, "Multiresolution and fast decompression for optimal web-based
// rendering"). bmt(5) specifies it.
#pragma once

#include <span>
#include <string_view>

#include "container/reader.h"
#include "mesh/grid.h"
#include "mesh/piece.h"

namespace aqp::bmt {

// These fix the format.
inline constexpr uint8_t version = 1;
enum ChunkKind : uint32_t { index_kind = 0, node_kind = 1 };
inline constexpr uint32_t most_node_primitives = 1 << 18;
inline constexpr int least_normal_bits = 2, most_normal_bits = 16;

// A normal is then within a quarter of a degree.
inline constexpr int default_normal_bits = 10;
// For a node of a file with one level. A smaller one spends more on its outline and its tables, and
// a larger one is decoded outside the cache.
inline constexpr uint32_t flat_node_primitives = 1 << 17;

struct ScalarFormat {
  std::string name;
  Scalar::Type type = Scalar::Type::f32;
};

// What all nodes of a file share. UVs, materials, textures and triangle colours are not here: a
// node has those that its piece had.
struct NodeFormat {
  Grid grid;
  bool is_cloud = false;
  int normal_bits = 0;  // for each octahedral coordinate; 0 if vertices have no normals
  int color_bits = 0;   // for each of red, green and blue; 0 if vertices have no colours
  std::vector<ScalarFormat> scalars{};
};

// Keeps all that the vertices of `sample` carry, with 8-bit colours and default_normal_bits.
NodeFormat format_for(const Mesh& sample, const Grid& grid, bool is_cloud);

// `piece` has what `format` names, and as many primitives as `patches`, whose children are unread.
// - Its positions are in grid units: whole numbers from 0 to 2^24 - 1. Bytes are saved if most of
//   them are multiples of one power of two.
// - A joint's `place` is unread, and is decoded as its vertex's position in grid units. Joints are
//   cheapest where they are just the vertices on open edges and between patches, and `copy` is 0.
// - Any triangles will do. Each keeps its patch, winding, material, colour and UVs, but not its
//   number or its first corner. Vertices are renumbered, and those of no triangle are dropped.
// - Alpha and scalars are exact. Normals are decoded with unit length, or as zero. UVs keep to a
//   fraction of a texel of the piece's largest texture. Textures are stored as they are.
// It may be called from several threads at once.
Bytes encode_node(const Piece& piece, std::span<const NodePatch> patches, const NodeFormat& format);

// `graph` need not be linked. It is in the model's units, not the grid's. Spheres and errors are
// rounded outward.
Bytes encode_index(const NodeGraph& graph, const NodeFormat& format);

// The index is the first chunk, and the nodes follow in their order.
inline constexpr ChunkLabel index_label{index_kind};
inline ChunkLabel node_label(const NodeGraph& graph, uint32_t node) {
  return {node_kind, false, graph.nodes[node].level, node};
}

// Reads only the index: every payload is left empty.
NodeModel open(ContainerReader& reader);

// For aqp-info.
void inspect(ContainerReader& reader, Report& facts);
std::string_view chunk_kind(uint32_t kind);

}  // namespace aqp::bmt
