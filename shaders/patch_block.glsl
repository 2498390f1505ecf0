// What the tessellation stages work on. They cut a side into at most 64, so a finer patch comes as
// several square blocks.
struct Block {
  ivec4 corners;
  ivec4 side_levels;
  ivec2 start;  // in cells from corner 0
  ivec2 slot;
  vec3 color;
};
