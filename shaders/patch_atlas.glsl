// Where samples lie in an atlas. src/render/patch_atlas.h describes the layout.

int level_offset(int level) {
  return ((1 << level) & ~3) + 4 * level;
}

// The first texel of a patch's level, in a pyramid that reaches `finest`.
ivec2 level_origin(ivec2 slot, int finest, int level) {
  ivec2 slot_size = ivec2(level_offset(finest + 1), ((1 << finest) & ~3) + 4);
  return slot * slot_size + ivec2(level_offset(level), 0);
}
