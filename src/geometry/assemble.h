// Welds the pieces of a cut into one mesh.
#pragma once

#include "geometry/joint_table.h"

namespace aqp {

class Assembler {
 public:
  // Room for so many triangles, or points, before the next take().
  void reserve(uint64_t primitives, bool is_cloud);

  // Adds those of its patches that the cut draws.
  void add(Piece piece, const Node& node, const NodeCut& cut);

  // What has been added since the last call. Its triangles and its materials number the vertices,
  // the materials and the textures of all calls so far; so after one call it is a whole mesh.
  Mesh take();

 private:
  // Returns the new number of each of its vertices.
  std::vector<uint32_t> add_vertices(Piece& piece, bool are_all_used);
  void add_materials(Mesh& mesh);

  Mesh batch_;
  JointTable joints_;
  uint64_t vertex_count_ = 0;
  uint32_t material_count_ = 0;
  uint32_t texture_count_ = 0;
  // Those with no texture are the same in many pieces, and are kept once.
  std::vector<std::pair<Material, uint32_t>> plain_materials_;
};

}  // namespace aqp
