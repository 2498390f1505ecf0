uniform mat4 to_clip;
uniform vec4 to_cube;  // an offset, and a scale in w

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;

out vec3 cube_place;  // from 0 to 1
out vec3 coarse_normal;

void main() {
  gl_Position = to_clip * vec4(position, 1.0);
  cube_place = to_cube.xyz + to_cube.w * position;
  coarse_normal = normal;
}
