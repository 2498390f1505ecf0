// The end of every fragment shader. One of PAINT_LIT, PAINT_NORMALS and PAINT_FACING is defined.

// Unit vectors toward the lights, in the model's axes.
uniform vec3 key_light;
uniform vec3 fill_light;
uniform vec3 sky_light;
uniform vec3 highlight;  // halfway between the key light and the eye
// The strengths of the key, the fill, the sky and the highlight; and the light that is everywhere.
uniform vec4 strengths;
uniform float ambient;

layout(location = 0) out vec4 pixel;

float light_on(vec3 normal) {
  vec4 cosines = vec4(dot(normal, key_light), dot(normal, fill_light),
                      0.5 + 0.5 * dot(normal, sky_light), dot(normal, highlight));
  cosines = max(cosines, 0.0);
  for (int i = 0; i < 5; ++i) cosines.w *= cosines.w;
  return ambient + dot(strengths, cosines);
}

// The sRGB colour of `light` times as much light. On the curved part of sRGB, scaling light scales
// (value + 0.055), which takes one power where decoding and encoding take six. Near black, sRGB is
// a straight line. No channel is let past white, which would change the hue.
vec3 scale_light(vec3 srgb, float light) {
  vec3 curved = srgb + 0.055;
  float scale = min(pow(light, 1.0 / 2.4), 1.055 / max(curved.r, max(curved.g, curved.b)));
  return max(curved * scale - 0.055, srgb * min(light, 1.0));
}

// `albedo` is sRGB. `normal` may have any length, and belongs to the front of the triangle.
void paint(vec3 albedo, vec3 normal) {
#ifdef PAINT_FACING
  pixel = gl_FrontFacing ? vec4(1.0) : vec4(1.0, 0.0, 0.0, 1.0);
  // On an outline, front and back meet at one depth. The rasteriser rounds vertices to as little as a
  // sixteenth of a pixel, and that must not let the back win.
  float doubt = min(1e-3 + fwidth(gl_FragCoord.z) / 16.0, 0.5 * (1.0 - gl_FragCoord.z));
  gl_FragDepth = gl_FragCoord.z + (gl_FrontFacing ? 0.0 : doubt);
#else
  normal *= inversesqrt(max(dot(normal, normal), 1e-12)) * (gl_FrontFacing ? 1.0 : -1.0);
#ifdef PAINT_NORMALS
  pixel = vec4(0.5 + 0.5 * normal, 1.0);
#else
  pixel = vec4(scale_light(albedo, light_on(normal)), 1.0);
#endif
#endif
}
