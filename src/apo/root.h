// The first chunk of an .apo: the coarse mesh, the root node, and the plan of the levels. apo(5)
// specifies it.
#pragma once

#include "apo/octree.h"
#include "geometry/small_mesh.h"

namespace aqp::apo {

// These fix the format.
inline constexpr uint8_t format_version = 1;
enum ChunkKind : uint32_t { root_chunk, nodes_chunk };
inline constexpr uint32_t most_coarse_triangles = 1 << 22;
// A payload is padded until it has a byte for so many triangles, or contacts, so that a small file
// cannot ask for much time or memory.
inline constexpr uint32_t work_to_a_byte = 16;

// Of the quantisers: in 256ths of a radian, and in about one level of each colour channel.
struct Steps {
  uint8_t normal = 1;
  uint8_t color = 1;
};

struct Root {
  MortonCube cube;
  SmallMesh mesh;  // its grid points are the centres of the cells of some level
  Borders borders = Borders::absent;
  bool has_color = false;
  int first_useful_level = 0;
  ivec3 normal{0};
  ivec3 color{0};
  uint32_t leaves = 1;
  uint32_t inner_nodes = 0;
  std::vector<Steps> steps;  // for each level after the root's

  int depth() const { return static_cast<int>(steps.size()); }
  uint32_t texel_count() const { return leaves + 2 * inner_nodes; }
  Mesh coarse_mesh() const;
};

Bytes write_root(const Root& root);
Root read_root(ByteSpan payload);

}  // namespace aqp::apo
