// Snapping and dequantisation, for both tessellators (Gobbetti et al., "Adaptive Quad Patches",
// section 5.3). src/aqp/patch_layout.h numbers the corners and the sides.
#include "patch_atlas.glsl"

uniform mat4 to_clip;
uniform int patch_level;
uniform ivec3 finest_levels;  // in this atlas: of the geometry, the normals and the colours
uniform usampler2D displacements;
// A base and a step for each level of each corner. Their fourth components are the finest levels of
// the normals and of the colours that all the patches around the corner have.
uniform sampler2D ranges;
uniform int range_row_bits;
uniform int corner_count;

out vec4 surface_place;  // u and v, and the finest levels of the two maps that may be sampled there
flat out vec3 patch_color;
flat out ivec2 patch_slot;

// 0 for the base, 1 for the step.
vec4 range_at(int corner, int level, int part) {
  int index = 2 * (level * corner_count + corner) + part;
  return texelFetch(ranges, ivec2(index & ((1 << range_row_bits) - 1), index >> range_row_bits), 0);
}

// `place` counts cells from corner 0. Every patch that shares the vertex reaches the arithmetic
// with the same numbers in the same order, and so gets the same bits.
void emit_vertex(ivec2 place, ivec4 corners, ivec4 side_levels, ivec2 slot, vec3 color) {
  // Turn the patch so that any side that the vertex is on starts at corner 0,
  int patch_cells = 1 << patch_level;
  bool turned = max(place.x, place.y) == patch_cells;
  place = turned ? patch_cells - place : place;
  corners = turned ? corners.zwxy : corners;
  side_levels = turned ? side_levels.zwxy : side_levels;
  // and mirror it so that the side is side 0.
  bool mirrored = place.x == 0;
  place = mirrored ? place.yx : place;
  corners = mirrored ? corners.xwzy : corners;
  bool on_side = place.y == 0;

  int level = on_side ? (mirrored ? side_levels.w : side_levels.x) : patch_level;
  int cells = 1 << level;
  int coarser_by = patch_level - level;
  place = (place + (((1 << coarser_by) - 1) >> 1)) >> coarser_by;

  ivec2 texel = mirrored ? place.yx : place;
  texel = turned ? cells - texel : texel;
  uvec3 displacement =
      texelFetch(displacements, level_origin(slot, finest_levels.x, level) + texel, 0).xyz;

  // Blend the ranges of four corners, or of a side's two. A corner is its own range of level 0.
  bool at_corner = on_side && (place.x & (cells - 1)) == 0;
  int blended = at_corner ? 1 : on_side ? 2 : 4;
  corners.x = at_corner && place.x != 0 ? corners.y : corners.x;
  vec2 t = at_corner ? vec2(0.0) : vec2(place) / float(cells);
  vec4 weights = vec4(1.0 - t.x, t.x, t.x, 1.0 - t.x) * vec4(1.0 - t.y, 1.0 - t.y, t.y, t.y);
  level = at_corner ? 0 : level;
  vec4 base = vec4(0.0);
  vec4 unit = vec4(0.0);
  for (int k = 0; k < blended; ++k) {
    base += weights.x * range_at(corners.x, level, 0);
    unit += weights.x * range_at(corners.x, level, 1);
    weights = weights.yzwx;
    corners = corners.yzwx;
  }
  gl_Position = to_clip * vec4(base.xyz + unit.xyz * vec3(displacement), 1.0);

  surface_place.xy = vec2(texel) / float(cells);
  surface_place.zw = on_side ? vec2(base.w, unit.w) : vec2(finest_levels.yz);
  patch_color = color;
  patch_slot = slot;
}
