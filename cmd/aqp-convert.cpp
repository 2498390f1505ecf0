#include "cli/mesh_output.h"
#include "cli/model_input.h"

int main(int argc, char** argv) {
  aqp::cli::Tool tool("aqp-convert", "Convert any readable model to a mesh format.",
                      "aqp-convert scan.obj -o scan.ply");
  aqp::cli::MeshOutput output(tool);
  aqp::cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    aqp::Detail detail;
    output.take_batches(detail);
    detail.texture = output.prefers_texture();
    output.write(aqp::to_mesh(input.read(detail)));
  });
}
