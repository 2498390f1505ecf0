// Lacoste, Perin and Jobard, "Progressive Transmission of Appearance Preserving Octree-Textures": a
// coarse mesh, and around it an octree of the normals and colours of a fine one.
#pragma once

#include <array>
#include <bit>
#include <vector>

#include "geometry/morton.h"
#include "mesh/mesh.h"

namespace aqp::apo {

// These fix the format. The root is at level 0, and the highest address is nobody's.
inline constexpr int deepest_level = 16;
inline constexpr uint32_t address_mask = 0xFFFFFF;
inline constexpr uint32_t most_texels = address_mask;
inline constexpr int unit_normal = 127;

// An octant has a bit for the upper half along each axis, x lowest.
inline ivec3 octant_offset(uint32_t octant) {
  return {octant & 1, octant >> 1 & 1, octant >> 2};
}
inline uint32_t octant_of(const ivec3& cell) {
  return static_cast<uint32_t>((cell.x & 1) | (cell.y & 1) << 1 | (cell.z & 1) << 2);
}

// Three bytes of a texel. Those of a normal are offset by 128.
inline uint32_t to_texel(const ivec3& bytes) {
  return static_cast<uint32_t>(bytes.x | bytes.y << 8 | bytes.z << 16);
}
inline ivec3 bytes_of(uint32_t texel) {
  return {texel & 255, texel >> 8 & 255, texel >> 16 & 255};
}

// The paper's texture, as the GPU gets it: the nodes breadth first, none of them empty. A node's
// first texel is its normal, and in the top byte the octants in which it has children. An inner
// node has a second: the address of its first child, and in the top byte the children that are
// inner. Until its children have arrived, both top bytes are zero, and it passes for a leaf.
struct Octree {
  std::vector<uint32_t> texels;
  std::vector<uint32_t> colors;  // at the same addresses, or empty

  ivec3 normal(uint32_t node) const { return bytes_of(texels[node]) - 128; }
  ivec3 color(uint32_t node) const { return colors.empty() ? ivec3(0) : bytes_of(colors[node]); }
  uint32_t children(uint32_t node) const { return texels[node] >> 24; }

  // These two give `none` if there is no such node.
  uint32_t child(uint32_t node, uint32_t octant) const {
    if ((children(node) >> octant & 1) == 0) return none;
    const uint32_t link = texels[node + 1], before = (1u << octant) - 1;
    return (link & address_mask) + ones[children(node) & before] + ones[link >> 24 & before];
  }
  uint32_t find(const ivec3& cell, int level) const;

 private:
  // Plain x86-64 has no instruction for it.
  static constexpr auto ones = [] {
    std::array<uint8_t, 128> table{};
    for (uint32_t i = 0; i < table.size(); ++i) table[i] = static_cast<uint8_t>(std::popcount(i));
    return table;
  }();
};

// What one chunk did to the texture: it linked a run of parents, and appended their children.
struct Arrival {
  int level = 0;
  bool completes_level = true;
  uint32_t parents_begin = 0;
  uint32_t parents_end = 0;
  uint32_t end = 0;    // of the texture
  uint64_t bytes = 0;  // of all payloads so far
};

struct OctreeModel {
  Mesh coarse;  // positions and triangles
  MortonCube cube;
  // Until this level is complete, the coarse mesh's own normals are the better ones.
  int first_useful_level = 0;
  Octree tree;
  std::vector<Arrival> arrivals;  // the root's first

  // The deepest that is complete after so many arrivals.
  int level_after(size_t count) const {
    const Arrival& last = arrivals[count - 1];
    return last.completes_level ? last.level : last.level - 1;
  }
  // The first whose cells are shorter than `length`, or the deepest that there can be.
  int level_under(double length) const;
};

struct Appearance {
  vec3 normal{0};
  vec3 color{0};  // sRGB, from 0 to 255
};

enum class Filter { nearest, trilinear };

// What the shaders find at a `position` on the coarse mesh, whose own unit normal there is `side`,
// for samples that are `spacing` apart. apo(5) says how.
Appearance look_up(const OctreeModel& model, const vec3& position, const vec3& side, double spacing,
                   Filter filter);

// The coarse mesh, with the tree's normals and colours at its vertices.
Mesh to_mesh(const OctreeModel& model);

}  // namespace aqp::apo
