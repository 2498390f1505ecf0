// A block's edge that lies on a side of its patch is cut as that side is. If the side has fewer
// cells than the patch has blocks, snapping does the rest.
#include "patch_block.glsl"

layout(vertices = 1) out;

uniform int patch_level;
uniform int block_cells;

flat in Block fetched_block[];
patch out Block block;

void main() {
  block = fetched_block[0];
  ivec2 start = fetched_block[0].start;
  ivec2 beyond = (1 << patch_level) - start - block_cells;
  // Outer levels go round from u = 0, which is side 3.
  ivec4 cells_to_side = ivec4(start, beyond);
  ivec4 coarser_by = patch_level - fetched_block[0].side_levels.wxyz;
  for (int k = 0; k < 4; ++k) {
    int cells = cells_to_side[k] == 0 ? max(block_cells >> coarser_by[k], 1) : block_cells;
    gl_TessLevelOuter[k] = float(cells);
  }
  gl_TessLevelInner[0] = float(block_cells);
  gl_TessLevelInner[1] = float(block_cells);
}
