// The head of a Nexus file of version 2: its header, and its tables of nodes, patches and textures.
// nxz(5) specifies it.
#pragma once

#include "base/source.h"
#include "mesh/node_graph.h"

namespace aqp::nexus {

inline constexpr uint32_t version = 2;
// Every node and texture starts at a multiple of this, and is padded to one.
inline constexpr uint64_t alignment = 256;

inline uint64_t padded(uint64_t size) {
  return (size + alignment - 1) / alignment * alignment;
}

// What all nodes of a file share.
struct Signature {
  bool is_compressed = false;
  bool has_normals = false;
  bool has_colors = false;
  bool has_uvs = false;
};

struct StoredNode {
  ByteRange range;
  uint32_t vertices = 0;
  std::vector<uint32_t> textures;  // for each patch, or `none`
};

struct Index {
  Signature signature;
  NodeGraph graph;
  // They lie in this order, and the textures after the nodes.
  std::vector<StoredNode> nodes;
  std::vector<ByteRange> textures;

  uint64_t file_size() const {
    return (textures.empty() ? nodes.back().range : textures.back()).end;
  }
};

// Also true of a cut-off magic number, so that the error is the right one.
bool is_nexus(Source& source);

// Consumes the head. The graph is linked, and has at least one node.
Index read_index(Source& source);

// With its padding. Only the counts matter to it, and not yet the ranges.
uint64_t index_size(const Index& index);
// The graph need not be linked. Its roots come first, and a patch with no child is a node's last.
Bytes write_index(const Index& index);

}  // namespace aqp::nexus
