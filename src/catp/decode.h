// Opens a .catp as a graph of nodes, and decodes a node for a mesh or for the GPU.
#pragma once

#include <string_view>

#include "catp/node.h"
#include "container/reader.h"
#include "mesh/piece.h"

namespace aqp::catp {

// The paper's 64 bits.
struct GpuVertex {
  std::array<uint8_t, 3> weights;  // of corners 1 to 3 of its tetrahedron
  std::array<int8_t, 2> normal;    // on the unfolded octahedron, or both `creased`
  std::array<uint8_t, 3> color;

  static constexpr int8_t creased = INT8_MIN;
};
static_assert(sizeof(GpuVertex) == 8);

// Fragment by fragment, as the node's patches are. Each has vertices of its own.
struct GpuNode {
  std::vector<GpuVertex> vertices;
  std::vector<Triangle> triangles;
  std::vector<Tetrahedron> tetrahedra;
};

class Decoder final : public NodeDecoder {
 public:
  Decoder(Index index, const Grid& places) : index_(std::move(index)), places_(places) {}

  const Grid& places() const { return places_; }
  bool has_color() const { return index_.color_bits != 0; }

  // The joints' keys are places. A crease gets the mean normal of its triangles in the node.
  Piece decode(const NodeGraph& graph, uint32_t node, ByteSpan payload) const override;
  GpuNode decode_for_gpu(uint32_t node, ByteSpan payload) const;

 private:
  Index index_;
  Grid places_;
};

// Reads the index, which is the first chunk. The model's decoder is a Decoder.
NodeModel open(ContainerReader& reader);

// For aqp-info.
void inspect(ContainerReader& reader, Report& facts);
std::string_view chunk_kind(uint32_t kind);

}  // namespace aqp::catp
