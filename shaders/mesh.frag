#include "paint.glsl"

uniform sampler2D color_map;

in vec3 surface_normal;
in vec3 surface_color;
in vec2 surface_uv;

void main() {
  vec3 albedo = surface_color;
#ifdef COLOR_MAP
  albedo *= texture(color_map, surface_uv).rgb;
#endif
  paint(albedo, surface_normal);
}
