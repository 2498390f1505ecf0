// Corto, the compression of a Nexus node (Ponchio and Dellepiane, "Fast decompression for web-based
// view-dependent 3D rendering"). nxz(5) specifies it.
#pragma once

#include <map>

#include "mesh/mesh.h"

namespace aqp::nexus {

// A node counts its vertices, and its triangles, in 16 bits.
inline constexpr uint32_t most_batch_count = UINT16_MAX;
// The viewers hold a normal's octahedral coordinates in 16 signed bits.
inline constexpr int most_normal_bits = 15;

// What a node holds. Every attribute belongs to a vertex, and is either empty or complete.
struct Batch {
  std::vector<vec3> positions;
  std::vector<vec3> normals;
  std::vector<Rgba> colors;
  std::vector<vec2> uvs;
  std::vector<Triangle> triangles;
  std::vector<uint32_t> patch_ends;  // in `triangles`; none in a cloud
};

struct Precision {
  float step = 1;  // of positions, whose grid passes through zero
  float uv_step = 1;
  int normal_bits = 10;
  int color_bits = 8;
};

using Tags = std::map<std::string, std::string>;

// No triangle may name a vertex twice, and no coordinate be more than 2^25 steps from zero. In a
// mesh, a normal of zero stands for that of the triangles around, and costs next to nothing.
// Vertices are renumbered, and triangles within their patches.
Bytes encode_corto(const Batch& batch, const Precision& precision, const Tags& tags = {});

// Any bytes give a batch whose indices are in range, or an Error.
Batch decode_corto(ByteSpan payload);

struct CortoHead {
  Tags tags;
  float step = 0;
};
CortoHead read_corto_head(ByteSpan payload);

}  // namespace aqp::nexus
