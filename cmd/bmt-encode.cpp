#include "bmt/build/encode.h"
#include "bmt/format.h"
#include "bmt/nexus/writer.h"
#include "cli/grid_options.h"
#include "cli/large_input.h"
#include "io/text.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("bmt-encode", "Compress any mesh or cloud, with its coarser levels, to a .bmt.",
                 "bmt-encode --bits 14 scan.ply > scan.bmt");
  bmt::EncodeOptions encoding;
  cli::Options& options = tool.options();
  std::string format;
  options.word("--format", "nxz is for Nexus viewers (default: by the extension of -o, else bmt)",
               format, {"bmt", "nxz"});
  cli::add_grid_options(options, encoding.grid);
  options.flag("--flat", "store only the finest level", encoding.flat);
  options.number("--color-bits N", "for each of red, green and blue (default 8: exact)",
                 encoding.color_bits, 1, 8);
  options.number("--normal-bits N", "for each of a normal's two coordinates (default 10)",
                 encoding.normal_bits, bmt::least_normal_bits, bmt::most_normal_bits);
  options.number("--texture-quality Q", "of JPEG, to 100 (default: as the source's, from 70 to 90)",
                 encoding.texture_quality, 1, 100);
  options.number("--node-size N", "at most N triangles or points in a node (default 16384)",
                 encoding.node_primitives, bmt::least_node_primitives, bmt::most_node_primitives);
  cli::LargeInput input(tool);

  return tool.run(argc, argv, [&] {
    const std::string name = lower_case(tool.output_path());
    if (format.empty() && name.ends_with(".nxs")) {
      fail(Fault::usage,
           "cannot write .nxs files; end the name in .nxz, which the same viewers read");
    }
    const bool is_nxz = format.empty() ? name.ends_with(".nxz") : format == "nxz";
    if (is_nxz) nexus::check_options(encoding);
    Output& output = tool.binary_output(is_nxz ? "nxz" : "bmt");
    FragmentedMesh model = input.read();
    const Workshop workshop = input.workshop();
    Report& report = tool.report();
    if (is_nxz) {
      nexus::write_nxz(std::move(model), encoding, workshop, output.sink(), report);
    } else {
      write_container(bmt::encode(std::move(model), encoding, workshop, report), workshop.spill,
                      output.sink());
    }
    report.figure("spilled_bytes", workshop.spill.peak_spilled());
  });
}
