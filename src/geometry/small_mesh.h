// The compact code of a coarse mesh, with which a file starts. aqp(5) specifies it, and apo(5) its
// borders.
#pragma once

#include <span>
#include <vector>

#include "mesh/mesh.h"

namespace aqp {

struct SmallMesh {
  std::vector<Triangle> faces;
  uint32_t resolution = 1;       // steps along a side of the grid
  std::vector<ivec3> positions;  // in grid steps, from 0 to `resolution`
};

inline constexpr uint32_t finest_small_resolution = 1 << 16;

// A mesh that is known to be closed spends no bits on saying so.
enum class Borders { absent, possible };

// The order in which the code grows a mesh, which must be an oriented manifold.
struct CodingOrder {
  std::vector<Triangle> faces;
  std::vector<uint32_t> entries;   // for each face, the old half-edge that it starts with
  std::vector<uint32_t> vertices;  // for each vertex, its old number
};
CodingOrder coding_order(std::span<const Triangle> faces, uint32_t vertex_count);

// Renumbers a closed domain into that order, and moves its points to match.
void put_in_coding_order(Parameterization& parameterization);

// The faces must be in coding order.
void write_small_mesh(const SmallMesh& mesh, Borders borders, ByteWriter& out);
// Indices and positions are in range, but the faces may be no manifold.
SmallMesh read_small_mesh(ByteReader& in, Borders borders, uint32_t most_faces);

}  // namespace aqp
