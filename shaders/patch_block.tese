#include "patch_block.glsl"
#include "patch_vertex.glsl"

layout(quads, equal_spacing, ccw) in;

uniform int block_cells;

patch in Block block;

void main() {
  ivec2 place = block.start + ivec2(round(gl_TessCoord.xy * float(block_cells)));
  emit_vertex(place, block.corners, block.side_levels, block.slot, block.color);
}
