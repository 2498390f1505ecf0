// The paper's tessellator: an instance of a regular grid for each patch.
#include "patch_vertex.glsl"

layout(location = 0) in ivec2 place;
layout(location = 1) in ivec4 corners;
layout(location = 2) in ivec4 side_levels;
layout(location = 3) in ivec2 slot;
layout(location = 4) in vec3 color;

void main() {
  emit_vertex(place, corners, side_levels, slot, color);
}
