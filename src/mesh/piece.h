// What one node of a multi-triangulation holds, whatever the codec.
#pragma once

#include <memory>

#include "mesh/mesh.h"
#include "mesh/node_graph.h"

namespace aqp {

// Names a vertex throughout a model. Position alone would not do: a source may have several
// vertices at one place, and to weld those would change its topology.
struct JointKey {
  ivec3 place{0};     // on a lattice of the codec's
  uint32_t copy = 0;  // tells apart the joints at one place

  bool operator==(const JointKey&) const = default;
};

// A vertex that other nodes may use too. In a cut, joints with equal keys are one vertex.
struct Joint {
  uint32_t vertex = 0;
  JointKey key;
};

struct Piece {
  // Its triangles, or in a cloud its points, come patch by patch, as many as the node says.
  // Positions are relative to the model's origin. Materials and textures are the piece's own.
  Mesh mesh;
  std::vector<Joint> joints;  // in the order of their vertices
};

class NodeDecoder {
 public:
  NodeDecoder() = default;
  virtual ~NodeDecoder() = default;
  NodeDecoder(const NodeDecoder&) = delete;
  NodeDecoder& operator=(const NodeDecoder&) = delete;

  // May be called from several threads at once. Any bytes give a valid piece or Fault::corrupt.
  virtual Piece decode(const NodeGraph& graph, uint32_t node, ByteSpan payload) const = 0;
};

// A .bmt or .catp as it is held for drawing or cutting: its nodes stay compressed until needed.
struct NodeModel {
  NodeGraph graph;  // linked
  std::shared_ptr<const NodeDecoder> decoder;
  // For each node, its place in the file's index, ascending. One with no primitives needs none.
  std::vector<uint32_t> chunks;
  std::vector<Bytes> payloads;  // for each node; empty if it has not been read

  bool has(uint32_t node) const {
    return !payloads[node].empty() || graph.nodes[node].primitives() == 0;
  }
  Piece decode(uint32_t node) const { return decoder->decode(graph, node, payloads[node]); }
};

}  // namespace aqp
