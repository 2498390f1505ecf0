// Welds the pieces of a cut into one mesh.
#pragma once

#include <map>
#include <tuple>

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
  // A piece's vertices are listed as far as the last that may be dropped or welded. The rest all
  // move by one offset, so a codec that numbers its joints first is assembled fastest.
  struct Renumbering {
    std::vector<uint32_t> numbers;  // new, or `none`
    std::vector<uint32_t> fresh;    // those of the listed that are kept
    uint32_t offset = 0;
  };

  Renumbering weld(const Piece& piece, bool are_all_used);
  void add_vertices(Mesh& mesh, const Renumbering& renumbering);
  void add_triangles(std::vector<Triangle>& triangles, const Renumbering& renumbering);
  void add_materials(Mesh& mesh);

  Mesh batch_;
  JointTable joints_;
  uint64_t vertex_count_ = 0;
  uint32_t material_count_ = 0;
  uint32_t texture_count_ = 0;
  // Those with no texture are the same in many pieces, and are kept once.
  std::vector<std::pair<Material, uint32_t>> plain_materials_;
  // So is a texture that pieces share. It is known by its name, size and hash.
  std::map<std::tuple<std::string, size_t, size_t>, uint32_t> known_textures_;
};

}  // namespace aqp
