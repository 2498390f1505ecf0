#include "catp/build/encode.h"
#include "cli/large_input.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("catp-encode",
                 "Build levels of detail that a GPU draws from eight bytes a vertex.",
                 "catp-encode scan.ply > scan.catp");
  catp::EncodeOptions options;
  tool.options().number("--fragment N", "split tetrahedra with over N triangles (default 2048)",
                        options.fragment, 16, 16384);
  cli::LargeInput input(tool);

  return tool.run(argc, argv, [&] {
    Output& output = tool.binary_output("catp");
    FragmentedMesh model = input.read();
    const Workshop workshop = input.workshop();
    write_container(catp::encode(std::move(model), options, workshop, tool.report()),
                    workshop.spill, output.sink());
  });
}
