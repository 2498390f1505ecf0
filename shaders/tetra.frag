#include "paint.glsl"

uniform vec3 eye;

in vec3 surface_position;
in vec3 surface_normal;
in vec3 surface_color;

void main() {
  // Toward a crease the vertices' normal fades, and the triangle's own takes its place.
  vec3 facet = cross(dFdx(surface_position), dFdy(surface_position));
  facet /= max(max(abs(facet.x), abs(facet.y)), max(abs(facet.z), 1e-30));
  facet *= inversesqrt(max(dot(facet, facet), 1e-12));
  vec3 to_eye = eye - surface_position;
  float side = gl_FrontFacing ? 1.0 : -1.0;
  facet *= sign(dot(facet, to_eye));

  // Rounding turns a few slivers over. They are lit as their neighbours are, not as a back is.
  vec3 normal = !gl_FrontFacing && dot(surface_normal, to_eye) < 0.0 ? -surface_normal : surface_normal;
  normal += max(1.0 - length(surface_normal), 0.0) * facet;
  paint(surface_color, side * normal);
}
