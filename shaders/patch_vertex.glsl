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

struct Range {
  vec4 base;
  vec4 unit;
};

Range range_at(int corner, int level) {
  int index = 2 * (level * corner_count + corner);
  ivec2 texel = ivec2(index & ((1 << range_row_bits) - 1), index >> range_row_bits);
  return Range(texelFetch(ranges, texel, 0), texelFetch(ranges, texel + ivec2(1, 0), 0));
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

  // At level 0, a range is the corner itself.
  bool at_corner = on_side && (place.x & (cells - 1)) == 0;
  corners = at_corner ? ivec4(place.x == 0 ? corners.x : corners.y) : corners;
  corners = on_side ? corners.xyyx : corners;
  vec2 t = at_corner ? vec2(0.0) : vec2(place) / float(cells);
  level = at_corner ? 0 : level;

  Range r0 = range_at(corners.x, level);
  Range r1 = range_at(corners.y, level);
  Range r2 = range_at(corners.z, level);
  Range r3 = range_at(corners.w, level);
  vec4 base = mix(mix(r0.base, r1.base, t.x), mix(r3.base, r2.base, t.x), t.y);
  vec4 unit = mix(mix(r0.unit, r1.unit, t.x), mix(r3.unit, r2.unit, t.x), t.y);
  gl_Position = to_clip * vec4(base.xyz + unit.xyz * vec3(displacement), 1.0);

  surface_place.xy = vec2(texel) / float(cells);
  surface_place.zw = on_side ? vec2(base.w, unit.w) : vec2(finest_levels.yz);
  patch_color = color;
  patch_slot = slot;
}
