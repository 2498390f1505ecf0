uniform mat4 to_clip;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 color;
layout(location = 3) in vec2 uv;

out vec3 surface_normal;
out vec3 surface_color;
out vec2 surface_uv;

void main() {
  gl_Position = to_clip * vec4(position, 1.0);
  surface_normal = normal;
  surface_color = color;
  surface_uv = vec2(uv.x, 1.0 - uv.y);  // images are uploaded top row first
}
