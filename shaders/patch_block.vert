#include "patch_block.glsl"

layout(location = 0) in ivec2 place;
layout(location = 1) in ivec4 corners;
layout(location = 2) in ivec4 side_levels;
layout(location = 3) in ivec2 slot;
layout(location = 4) in vec3 color;

flat out Block fetched_block;

void main() {
  fetched_block = Block(corners, side_levels, place, slot, color);
}
