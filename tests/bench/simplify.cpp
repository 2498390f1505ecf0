// Simplifies a mesh with meshoptimizer, or with our own simplifier, for the benchmarks to compare.
#include "geometry/simplify.h"

#include <meshoptimizer.h>

#include "cli/mesh_output.h"
#include "cli/model_input.h"
#include "mesh/edit.h"

namespace {

aqp::Mesh simplified_by_peer(aqp::Mesh mesh, uint32_t triangles) {
  triangles = std::min(triangles, mesh.triangle_count());
  uint32_t* const indices = mesh.triangles.front().data();
  const size_t kept = meshopt_simplify(indices, indices, 3 * mesh.triangles.size(),
                                       &mesh.positions.front().x, mesh.positions.size(),
                                       sizeof(aqp::vec3), 3 * size_t{triangles}, 1, 0, nullptr);
  aqp::Mesh bare;
  bare.positions = std::move(mesh.positions);
  bare.triangles.assign(mesh.triangles.data(), mesh.triangles.data() + kept / 3);
  aqp::remove_unused_vertices(bare);
  return bare;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("simplify", "Simplify a mesh.", "simplify --triangles 100000 --peer scan.ply");
  uint32_t triangles = 100'000;
  bool peer = false;
  tool.options().number("--triangles N", "how many to keep", triangles, 1, UINT32_MAX);
  tool.options().flag("--peer", "use meshoptimizer", peer);
  cli::MeshOutput output(tool);
  cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    Mesh mesh = input.read_mesh();
    if (mesh.is_cloud()) fail(Fault::unsuitable, "it has no triangles");
    {
      const Stage stage(tool.report(), "simplify");
      mesh = (peer ? simplified_by_peer : simplified)(std::move(mesh), triangles);
    }
    output.write(mesh);
  });
}
