// From the bytes of a Nexus node, plain or compressed, to a piece that welds with its neighbours.
#pragma once

#include "bmt/nexus/index.h"
#include "mesh/piece.h"

namespace aqp::nexus {

// The format does not say which vertices are shared. So the joints are those on the outline of a
// patch or along a UV seam, and all that are at one place are one.
class PieceDecoder final : public NodeDecoder {
 public:
  explicit PieceDecoder(const Index& index)
      : signature_(index.signature), nodes_(index.nodes), textures_(index.textures.size()) {}

  // With its padding, and before any node that uses it is decoded.
  void add_texture(uint32_t texture, Bytes stored);
  // Pieces then have neither textures nor UVs.
  void drop_textures() { textures_.clear(); }

  Piece decode(const NodeGraph& graph, uint32_t node, ByteSpan payload) const override;

 private:
  void add_materials(const Node& node, const StoredNode& stored, Mesh& mesh) const;

  Signature signature_;
  std::vector<StoredNode> nodes_;
  std::vector<Texture> textures_;
};

}  // namespace aqp::nexus
