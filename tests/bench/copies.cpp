// Writes copies of a mesh's positions and triangles side by side: the input for measuring growth.
#include "cli/mesh_output.h"
#include "cli/model_input.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("copies", "Write copies of a mesh side by side.", "copies --count 10 scan.ply");
  uint32_t count = 10;
  tool.options().number("--count N", "how many (default: ten)", count, 1, 100);
  cli::MeshOutput output(tool);
  cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    const Mesh mesh = input.read_mesh();
    const Box box = local_bounds(mesh);
    Mesh all;
    all.origin = mesh.origin;
    for (uint32_t copy = 0; copy < count; ++copy) {
      const vec3 offset(1.1 * (box.hi - box.lo) * dvec3(copy / 4, copy / 2 % 2, copy % 2));
      const uint32_t first = all.vertex_count();
      for (const vec3& position : mesh.positions) all.positions.push_back(position + offset);
      for (const auto& [a, b, c] : mesh.triangles) {
        all.triangles.push_back({first + a, first + b, first + c});
      }
    }
    output.write(all);
  });
}
