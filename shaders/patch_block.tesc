// Every block is cut evenly, and its border is then snapped as a grid's is. Outer levels could not
// do that job for a side that has fewer cells than its patch has blocks.
#include "patch_block.glsl"

layout(vertices = 1) out;

uniform float block_cells;

flat in Block fetched_block[];
patch out Block block;

void main() {
  block = fetched_block[0];
  for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = block_cells;
  for (int i = 0; i < 2; ++i) gl_TessLevelInner[i] = block_cells;
}
