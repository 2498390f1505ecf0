#include "cli/mesh_output.h"
#include "cli/model_input.h"
#include "param/parameterize.h"

int main(int argc, char** argv) {
  namespace param = aqp::param;
  aqp::cli::Tool tool("aqp-param", "Map a closed mesh onto a domain of quad patches.",
                      "aqp-reconstruct scan.ply | aqp-param | aqp-pack > scan.aqp");
  param::Options options;
  tool.options().number("--patches N", "about this many (default: 300 or more, by the shape)",
                        options.patches, param::fewest_patches, param::most_patches);
  aqp::cli::MeshOutput output(tool);
  aqp::cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    output.prepare();
    output.write(param::parameterize(input.read_mesh(), options, tool.report()));
  });
}
