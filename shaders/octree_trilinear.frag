// Descends with the eight cells whose centres surround the fragment, and blends them at each level.
// A cell that a leaf covers takes the blend of the level above, so the result has no step where the
// tree's depth changes.
#include "octree.glsl"

const float trusted_cosine = 0.3;
const float least_inheritance = 1.0 / 256.0;

// A cell is the octants of its children, and its link. One that a leaf covers has children that
// never arrive.
const uvec2 empty = uvec2(0u, address_mask);
const uvec2 covered = uvec2(255u, address_mask);

uvec2 cell_of(uint address, uint texel) {
  uint link = fetch(nodes, address + 1u);
  return texel >> 24 == 0u ? covered : uvec2(texel >> 24, link);
}

// Along an axis, the finer pair of cells starts 0, 1 or 2 cells into the coarser pair.
void keep_parents(int shift, inout uvec2 low, inout uvec2 high) {
  uvec2 old_low = low;
  low = shift == 2 ? high : low;
  high = shift == 0 ? old_low : high;
}

struct Blend {
  vec3 normal;
  vec3 color;
  float weight;       // of the nodes
  float inheritance;  // the weight of the level above
  bool goes_on;
};

// From a parent to its child at a corner of the eight.
void descend(inout uvec2 cell, uint corner, uint low_octant, vec3 fraction, vec3 side,
             inout Blend blend) {
  vec3 nearness = mix(1.0 - fraction, fraction, bvec3(corner & 1u, corner & 2u, corner & 4u));
  uint octant = corner ^ low_octant;
  bool is_touched = (cell.x >> octant & 1u) != 0u;
  uint address = child_address(cell.x, cell.y, octant);
  bool is_there = is_touched && address < uint(texel_count);
  address = is_there ? address : 0u;

  uint texel = fetch(nodes, address);
  vec3 normal = normal_of(texel);
  float weight = is_touched ? nearness.x * nearness.y * nearness.z : 0.0;
  blend.inheritance += is_there ? 0.0 : weight;
  weight *= is_there ? smoothstep(0.0, trusted_cosine, dot(normal, side)) : 0.0;
  blend.normal += weight * normal;
  blend.color += weight * color_at(address);
  blend.weight += weight;
  blend.goes_on = blend.goes_on || (is_there && texel >> 24 != 0u);
  uvec2 own = cell_of(address, texel);
  cell = is_there ? own : is_touched ? covered : empty;
}

void main() {
  float depth = stop_depth();
  vec3 place = place_in_cube(), side = coarse_side();
  vec3 normal = side, color = color_at(0u);

  // Named by their corners, since an array would not stay in registers. At level 0 only the root
  // is in the cube.
  ivec3 low = ivec3(floor(place - 0.5));
  int root_corner = -(low.x + 2 * low.y + 4 * low.z);
  uvec2 root = cell_of(0u, fetch(nodes, 0u));
  uvec2 c0 = root_corner == 0 ? root : empty, c1 = root_corner == 1 ? root : empty;
  uvec2 c2 = root_corner == 2 ? root : empty, c3 = root_corner == 3 ? root : empty;
  uvec2 c4 = root_corner == 4 ? root : empty, c5 = root_corner == 5 ? root : empty;
  uvec2 c6 = root_corner == 6 ? root : empty, c7 = root_corner == 7 ? root : empty;

  for (int level = 0; float(level) < depth; ++level) {
    vec3 scaled = place * float(2 << level) - 0.5, fraction = fract(scaled);
    ivec3 shift = ivec3(floor(scaled)) - 2 * low;
    low = 2 * low + shift;
    keep_parents(shift.x, c0, c1);
    keep_parents(shift.x, c2, c3);
    keep_parents(shift.x, c4, c5);
    keep_parents(shift.x, c6, c7);
    keep_parents(shift.y, c0, c2);
    keep_parents(shift.y, c1, c3);
    keep_parents(shift.y, c4, c6);
    keep_parents(shift.y, c5, c7);
    keep_parents(shift.z, c0, c4);
    keep_parents(shift.z, c1, c5);
    keep_parents(shift.z, c2, c6);
    keep_parents(shift.z, c3, c7);

    uint low_octant = uint((low.x & 1) | (low.y & 1) << 1 | (low.z & 1) << 2);
    Blend blend = Blend(vec3(0.0), vec3(0.0), 0.0, least_inheritance, false);
    // Each takes its turn as c0. Eight calls would be inlined, and take some drivers minutes.
    for (uint corner = 0u; corner < 8u; ++corner) {
      uvec2 child = c0;
      descend(child, corner, low_octant, fraction, side, blend);
      c0 = c1, c1 = c2, c2 = c3, c3 = c4, c4 = c5, c5 = c6, c6 = c7, c7 = child;
    }

    // The last level fades in, as between the levels of a mipmap.
    float share = min(depth - float(level), 1.0) / (blend.weight + blend.inheritance);
    normal += share * (blend.normal - blend.weight * normal);
    color += share * (blend.color - blend.weight * color);
    if (!blend.goes_on) break;
  }
  paint(color, uses_normals ? normal : side);
}
