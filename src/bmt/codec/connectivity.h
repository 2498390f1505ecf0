// Connectivity by region growing. The mesh is first cut wherever it is not a manifold, so that it
// has only loops of open edges. These are stored as lists of vertices, and the region grows inward
// from them. Unlike the paper's, it has one symbol for each fan of triangles, not for each
// triangle, and it splits and merges its front (Gumhold and Strasser, "Real Time Compression of
// Triangle Mesh Connectivity"), so that no edge is skipped and no inner vertex is named twice.
#pragma once

#include "bmt/codec/prediction.h"
#include "mesh/mesh.h"

namespace aqp::bmt::codec {

// A front is a ring of vertices, from its head, which is the focus, to its tail. The gate is the
// edge from the tail to the head. These fix the format.
enum Symbol : uint8_t {
  // A lower symbol is a fan: so many new vertices, and then a triangle that closes the focus.
  new_vertex = 8,  // and the focus stays open
  close_tail,
  close_next,  // the vertex after the focus
  close_front,
  split_front,  // the tip of the triangle is elsewhere on this front
  merge_front,  // on one that waits
  merge_loop,   // at the start of the next loop
  no_symbol,
};

// Most fans are smaller than this. Their symbol is either their size or, where a mesh is regular,
// the valence that they give the focus, modulo this.
inline constexpr uint32_t small_fan_count = 4;

struct Loops {
  std::vector<uint32_t> lengths;
  std::vector<uint32_t> vertices;  // of one loop after another, numbered as they first come
  uint32_t vertex_count = 0;
};

// Where there are UVs, the mesh is cut along their seams too. Each entry of a loop is then a wedge
// with a UV of its own, and the region numbers wedges, not vertices.
enum class Numbering { vertices, wedges };

struct Region {
  Loops loops;
  std::vector<Triangle> triangles;
  Stencils stencils;
};

// From Numbering::wedges to Numbering::vertices.
void join_wedges(Region& region);

struct EncodedRegion {
  Region region;                     // as it will be decoded
  std::vector<uint32_t> half_edges;  // for each triangle, the source's that leaves its first corner
};

// There is at least one triangle. `twins` is as from find_twins(), with any more edges cut.
EncodedRegion encode_connectivity(const Mesh& mesh, std::vector<uint32_t> twins,
                                  Numbering numbering, ByteWriter& writer);
Region decode_connectivity(ByteReader& reader, uint32_t triangle_count, Numbering numbering);

}  // namespace aqp::bmt::codec
