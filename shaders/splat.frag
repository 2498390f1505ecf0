#include "paint.glsl"

flat in vec3 splat_normal;
flat in vec3 splat_color;
flat in vec3 splat_tilt;

void main() {
  vec2 across = 2.0 * gl_PointCoord - 1.0;
  float forward = dot(across, splat_tilt.xy);
  float squared_radius = dot(across, across) + forward * forward;
  if (squared_radius > 1.0) discard;
  paint(splat_color, splat_normal);
  // Each disc is a shallow dome, so that of those that overlap on a surface the nearest point wins.
  gl_FragDepth = gl_FragCoord.z + (squared_radius - forward) * splat_tilt.z;
}
