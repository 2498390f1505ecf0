// Dequantises the eight bytes of a .catp vertex.

uniform mat4 to_clip;
uniform ivec3 corners[4];  // of the fragment's tetrahedron
uniform vec3 first_place;  // where place 0 is
uniform float place_step;
uniform vec4 own_color;  // it replaces the vertices' unless its alpha is 0

// Three weights, two coordinates on the unfolded octahedron, and red, green and blue.
layout(location = 0) in uvec4 front_bytes;
layout(location = 1) in uvec4 back_bytes;

out vec3 surface_position;
out vec3 surface_normal;  // zero at a crease
out vec3 surface_color;

vec3 unfold_normal(ivec2 bytes) {
  ivec2 p = (bytes ^ 128) - 128;
  if (p.x == -128) return vec3(0.0);
  int z = 127 - abs(p.x) - abs(p.y);
  if (z < 0) p = (127 - abs(p.yx)) * (p >> 31 | 1);
  return normalize(vec3(p, z));
}

void main() {
  // The sum is exact, so it is the same from every tetrahedron that has the vertex.
  ivec3 w = ivec3(front_bytes.xyz);
  ivec3 place = (255 - w.x - w.y - w.z) * corners[0] + w.x * corners[1] + w.y * corners[2] +
                w.z * corners[3];
  surface_position = first_place + place_step * vec3(place);
  gl_Position = to_clip * vec4(surface_position, 1.0);
  surface_normal = unfold_normal(ivec2(front_bytes.w, back_bytes.x));
  surface_color = mix(vec3(back_bytes.yzw) / 255.0, own_color.rgb, own_color.a);
}
