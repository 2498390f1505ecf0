#include "cli/decoder.h"
#include "cli/mesh_output.h"
#include "cli/model_input.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("p3dw-decode", "Decode a .p3dw to a mesh, the finest by default.",
                 "head -c 30000 scan.p3dw | p3dw-decode --partial --to glb > preview.glb");
  Detail detail;
  std::string pattern;
  cli::add_level_options(tool.options(), detail);
  tool.options().text("--each PATTERN", "write every level as it completes: level-%02d.ply",
                      pattern);
  cli::MeshOutput output(tool);
  cli::ModelInput input(tool);

  return tool.run(argc, argv, [&] {
    const bool has_each = tool.options().was_given("--each");
    const bool has_output = !has_each || tool.options().was_given("--output");
    if (has_each && (pattern.empty() || pattern == "-")) {
      fail(Fault::usage, "--each writes files; give it a name such as level-%02d.ply");
    }
    if (has_output) output.prepare();
    if (has_each) {
      detail.take_level = [&](size_t level, const Mesh& mesh) {
        cli::require_within(detail.triangles, mesh.triangle_count());
        output.write_numbered(mesh, pattern, level);
      };
    }
    Model model = input.read(detail);
    cli::require_format("p3dw", model.format);
    const Mesh mesh = to_mesh(std::move(model));
    cli::require_within(detail.triangles, mesh.triangle_count());
    if (has_output) output.write(mesh);
  });
}
