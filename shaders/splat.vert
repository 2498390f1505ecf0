// Each point is a disc in its tangent plane, drawn within a square sprite.

uniform mat4 to_clip;
uniform mat3 to_camera;
uniform vec3 eye;
uniform float focal_length;  // in samples
uniform float depth_scale;   // window depth is a constant minus this over the distance
// A splat shrinks where other layers of the cloud fill the gaps, but not below an angle at the eye.
uniform float scale;
uniform float least_angle;

layout(location = 0) in vec3 position;
layout(location = 1) in vec4 normal;  // w is 1 if it is known to point outward
layout(location = 2) in vec3 color;
layout(location = 3) in float full_radius;

flat out vec3 splat_normal;
flat out vec3 splat_color;
// How far the disc comes forward for each step right and down, and the window depth of its radius.
flat out vec3 splat_tilt;

// A disc this large covers a sample wherever it falls.
const float least_radius = 0.75;
// Discs seen edge on are turned this far to the eye, so that outlines and thin things stay solid.
const float least_cosine = 0.2;
// Discs this far past an outline still show around it. Turning them over would darken it.
const float outline_cosine = -0.5;

void main() {
  gl_Position = to_clip * vec4(position, 1.0);
  float radius = max(scale * full_radius, min(full_radius, least_angle * gl_Position.w));
  float samples_per_unit = focal_length / gl_Position.w;
  float shown_radius = max(radius * samples_per_unit, least_radius);
  gl_PointSize = 2.0 * shown_radius;

  float cosine = dot(normal.xyz, normalize(eye - position));
  splat_normal = cosine < outline_cosine * normal.w ? -normal.xyz : normal.xyz;
  splat_color = color;
  vec3 seen = to_camera * (cosine < 0.0 ? -normal.xyz : normal.xyz);
  float depth_per_unit = depth_scale / (gl_Position.w * gl_Position.w);
  splat_tilt = vec3(vec2(-seen.x, seen.y) / max(seen.z, least_cosine), radius * depth_per_unit);
  if (shown_radius == least_radius) splat_tilt = vec3(0.0);
}
