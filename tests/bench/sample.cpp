// Writes oriented, area-uniform samples of a mesh: the input for measuring reconstruction.
#include "cli/mesh_output.h"
#include "cli/model_input.h"
#include "geometry/sampling.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("sample", "Write oriented samples of a mesh.",
                 "sample --count 1000000 igea.ply -o samples.ply");
  uint32_t count = 1'000'000;
  tool.options().number("--count N", "how many (default: a million)", count, 1, 1'000'000'000);
  cli::MeshOutput output(tool);
  cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    const Mesh mesh = input.read_mesh();
    Mesh cloud;
    cloud.origin = mesh.origin;
    for (const SurfacePoint& point : sample_surface(mesh, count, 1)) {
      cloud.positions.push_back(interpolate(mesh, mesh.positions, point));
      cloud.normals.push_back(
          normalize_or(area_vector(mesh.positions, mesh.triangles[point.triangle]), vec3(0)));
    }
    output.write(cloud);
  });
}
