// The fragments of one diamond, and their code for transport. They are coded as one mesh, so that a
// vertex on a face between two of them is sent once.
#pragma once

#include "catp/hierarchy.h"

namespace aqp::catp {

// A point of the octahedron on which the coordinates' magnitudes have this sum. Zero marks a
// crease, where each triangle is to be shaded by its own normal.
inline constexpr int normal_sum = 127;
using Normal = glm::vec<3, int8_t>;

struct Vertex {
  ivec3 point{0};
  uint32_t copy = 0;  // tells apart the vertices at one point of a face or an edge
  Normal normal{0};
  Rgb color{0};
};

struct NodeMesh {
  std::vector<Vertex> vertices;
  std::vector<Triangle> triangles;  // cell by cell
};

// These fix the format. A payload is padded to the first, so that its size bounds the work on it.
inline constexpr uint64_t most_triangles_per_byte = 8;
inline constexpr uint64_t most_node_triangles = 1 << 26;

// Throws Fault::corrupt if the diamond has more triangles than those allow.
void check_room(const Diamond& diamond, uint64_t payload_size);

// Each vertex must be in the lattice of the cells that use it, and no triangle may name one twice.
Bytes encode_node(const NodeMesh& mesh, const Diamond& diamond, int color_bits);

// The same, but for the order of vertices, of a cell's triangles and of their corners: triangles
// come as a front sweeps over them, and vertices by first use. Or Fault::corrupt.
NodeMesh decode_node(ByteSpan payload, const Diamond& diamond, int color_bits);

}  // namespace aqp::catp
