// The deepest node around the fragment that is on its side of any wall.
#include "octree.glsl"

uniform bool shows_levels;
uniform vec3 level_colors[17];

void main() {
  int last = int(ceil(stop_depth()));
  vec3 place = place_in_cube(), side = coarse_side();
  vec3 normal = side;
  uint node = 0u, shown = 0u, children = fetch(nodes, 0u) >> 24;
  int level = 0;
  for (; level < last; ++level) {
    uvec3 upper = uvec3(place * float(2 << level)) & 1u;
    uint octant = upper.x | upper.y << 1 | upper.z << 2;
    if ((children >> octant & 1u) == 0u) break;
    node = child_address(children, fetch(nodes, node + 1u), octant);
    if (node >= uint(texel_count)) break;
    uint texel = fetch(nodes, node);
    children = texel >> 24;
    if (dot(normal_of(texel), side) > 0.0) {
      normal = normal_of(texel);
      shown = node;
    }
  }
  paint(shows_levels ? level_colors[level] : color_at(shown), uses_normals ? normal : side);
}
