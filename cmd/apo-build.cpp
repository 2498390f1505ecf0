#include "apo/build.h"
#include "apo/root.h"
#include "cli/model_input.h"
#include "container/writer.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("apo-build", "Simplify a mesh, and keep its shading and colours in an octree.",
                 "apo-build --triangles 5000 scan.ply > scan.apo");
  apo::BuildOptions build_options;
  std::string coarse_path;
  cli::Options& options = tool.options();
  options.number("--triangles N", "the most that the coarse mesh may have (default 10000)",
                 build_options.triangles, 1, apo::most_coarse_triangles);
  options.text("--coarse FILE", "use this mesh instead of simplifying", coarse_path);
  options.number("--error E", "the RMS error of the normals in a leaf (default 0.05 radians)",
                 build_options.error, 0, 2);
  options.number("--color-psnr DB", "the same bound for colours (default 38)",
                 build_options.color_psnr, 10, 60);
  options.number("--depth D", "the tree's deepest level (default: to suit the source)",
                 build_options.depth, 0, apo::deepest_level);
  cli::ModelInput input(tool);

  return tool.run(argc, argv, [&] {
    if (!coarse_path.empty() && options.was_given("--triangles")) {
      fail(Fault::usage, "a --coarse mesh is not simplified; leave out it or --triangles");
    }
    if (coarse_path == "-" && tool.input_path() == "-") {
      fail(Fault::usage, "the two meshes cannot both be standard input; name a file for one");
    }
    Output& output = tool.binary_output("apo");
    if (!coarse_path.empty()) build_options.coarse = to_mesh(input.read(coarse_path));
    Mesh source = to_mesh(input.read({.texture = true}));
    write_container(apo::build(std::move(source), build_options, tool.report()), output.sink());
  });
}
