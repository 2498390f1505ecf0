#include "cli/model_input.h"
#include "geometry/distance.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("aqp-compare", "Measure how far one model is from another.",
                 "aqp-compare scan.ply scan.aqp", cli::Tool::Operands::own);
  std::string reference_path, test_path;
  tool.options().positional("REFERENCE", "the original", reference_path, true);
  tool.options().positional("TEST", "what was made of it", test_path, true);
  cli::ModelInput input(tool);
  return tool.run(argc, argv, [&] {
    const Mesh reference = to_mesh(input.read(reference_path));
    const Mesh test = to_mesh(input.read(test_path));
    const double diagonal = local_bounds(reference).diagonal();
    const auto one_way = [&](const char* name, const Mesh& from, const Mesh& to) {
      if (to.is_cloud()) return;
      const SurfaceIndex index(to);
      const Distances d = summarize(match(place_probes(from, {}), index, to.origin));
      const double max = summarize(match(vertex_probes(from), index, to.origin)).max;
      tool.text_output().sink().write(fmt::format(
          "{}: rms {:.3e} max {:.3e}\n", name, d.rms / diagonal, std::max(d.max, max) / diagonal));
    };
    one_way("reference to test", reference, test);
    one_way("test to reference", test, reference);
  });
}
