#include "paint.glsl"
#include "patch_atlas.glsl"

uniform ivec3 finest_levels;
uniform sampler2D normal_map;
uniform bool normals_are_dxt5;
uniform sampler2D color_map;
uniform vec4 texel_sizes;  // of the two maps

in vec4 surface_place;
flat in vec3 patch_color;
flat in ivec2 patch_slot;

// A patch's border lies on the centres of its outer texels, so the filter never reaches a texel of
// another patch, and neighbours agree along their side.
vec4 sample_level(sampler2D map, vec2 texel_size, int finest, int level) {
  vec2 texel = vec2(level_origin(patch_slot, finest, level)) + 0.5 +
               clamp(surface_place.xy, 0.0, 1.0) * float(1 << level);
  return textureLod(map, texel * texel_size, 0.0);
}

// Levels of 2^k + 1 samples are not a mipmap that GL knows, so two of them are blended here.
vec4 sample_pyramid(sampler2D map, vec2 texel_size, int finest, float level) {
  level = clamp(level, 0.0, float(finest));
  int coarser = int(level);
  return mix(sample_level(map, texel_size, finest, coarser),
             sample_level(map, texel_size, finest, min(coarser + 1, finest)), fract(level));
}

void main() {
  // The level that has one texel for each fragment.
  vec2 along_x = dFdx(surface_place.xy);
  vec2 along_y = dFdy(surface_place.xy);
  float sharpest = -0.5 * log2(max(max(dot(along_x, along_x), dot(along_y, along_y)), 1e-12));
  vec2 levels = min(vec2(sharpest), surface_place.zw);

  vec4 stored = sample_pyramid(normal_map, texel_sizes.xy, finest_levels.y, levels.x);
  vec3 normal = 2.0 * (normals_are_dxt5 ? stored.agr : stored.rgb) - 1.0;
  vec3 albedo = patch_color;
#ifdef COLOR_MAP
  albedo = sample_pyramid(color_map, texel_sizes.zw, finest_levels.z, levels.y).rgb;
#endif
  paint(albedo, normal);
}
