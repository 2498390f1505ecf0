#include "cli/mesh_output.h"
#include "cli/model_input.h"
#include "reconstruct/reconstruct.h"

int main(int argc, char** argv) {
  namespace reconstruct = aqp::reconstruct;
  aqp::cli::Tool tool("aqp-reconstruct", "Turn points or any mesh into a closed manifold.",
                      "aqp-reconstruct scan.ply | aqp-param | aqp-pack > scan.aqp");
  reconstruct::Options options;
  tool.options().number("--depth D",
                        "2^D cells across 1.1 times the longest side (default: by the spacing)",
                        options.depth, reconstruct::least_depth, reconstruct::greatest_depth);
  tool.options().number("--min-component N",
                        "drop components of fewer triangles (default: crumbs only)",
                        options.min_component, 0, UINT32_MAX);
  tool.options().flag("--trim", "leave out invented surface; the result may be open", options.trim);
  tool.options().flag("--force", "reconstruct even a mesh that could be kept", options.force);
  aqp::cli::MeshOutput output(tool);
  aqp::cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    output.prepare();
    output.write(reconstruct::reconstruct(input.read_mesh(), options, tool.report()));
  });
}
