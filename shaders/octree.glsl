// What the two lookups in an octree texture share. They have twins in src/apo/octree.cpp, and apo(5)
// describes the texture.
#include "paint.glsl"

uniform usampler2D nodes;
uniform usampler2D colors;
uniform int row_bits;
// A node at or past this address has not arrived, and its parent stands in for it.
uniform int texel_count;
uniform float deepest;      // the level to stop at in any case
uniform bool uses_normals;  // the tree says more than the coarse mesh does
uniform vec3 plain_color;

in vec3 cube_place;
in vec3 coarse_normal;

const uint address_mask = 0xFFFFFFu;

uint fetch(usampler2D map, uint address) {
  return texelFetch(map, ivec2(address & ((1u << row_bits) - 1u), address >> row_bits), 0).r;
}

vec3 bytes_of(uint texel) {
  return vec3((uvec3(texel) >> uvec3(0, 8, 16)) & 255u);
}

vec3 normal_of(uint texel) {
  return (bytes_of(texel) - 128.0) / 127.0;
}

vec3 color_at(uint address) {
#ifdef COLOR_MAP
  return bytes_of(fetch(colors, address)) / 255.0;
#else
  return plain_color;
#endif
}

// Each earlier child takes a texel, and another if it is inner. OpenGL ES 3.0 has no bitCount.
uint child_address(uint children, uint link, uint octant) {
  uint bits = (children | link >> 24 << 8) & (0x101u * ((1u << octant) - 1u));
  bits -= bits >> 1 & 0x5555u;
  bits = (bits & 0x3333u) + (bits >> 2 & 0x3333u);
  return (link & address_mask) + (bits * 0x1111u >> 12 & 15u);
}

// Where cells are as long as the way to the next fragment.
float stop_depth() {
  float spacing = min(length(dFdx(cube_place)), length(dFdy(cube_place)));
  return clamp(-log2(max(spacing, 1e-9)), 0.0, deepest);
}

vec3 place_in_cube() {
  return clamp(cube_place, 0.0, 1.0 - exp2(-20.0));
}

vec3 coarse_side() {
  return coarse_normal * inversesqrt(max(dot(coarse_normal, coarse_normal), 1e-12));
}
