#include "aqp/pack.h"
#include "cli/model_input.h"
#include "container/writer.h"

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("aqp-pack", "Resample a mesh from aqp-param onto its patches, and compress them.",
                 "aqp-reconstruct scan.ply | aqp-param | aqp-pack --error 2e-4 > scan.aqp");
  PackOptions pack_options;
  std::string source_path;
  bool dxt = false;
  cli::Options& options = tool.options();
  options.choice("--codec", "the smallest file (default), or the paper's images",
                 pack_options.method, {{"wavelet", Method::wavelet}, {"png", Method::png}});
  options.number("--error E", "the smallest file with an RMS of at most E diagonals",
                 pack_options.error, 0, 1e30);
  options.flag("--absolute", "E is in model units", pack_options.absolute);
  options.number("--bytes N", "the best file of at most N bytes", pack_options.bytes, 1,
                 uint64_t{1} << 50);
  options.number("--level L", "2^L cells along a patch's side (default: to suit)",
                 pack_options.level, 1, finest_possible_level);
  options.number("--color-level L", "the same for the colour map", pack_options.color_level, 1,
                 finest_possible_level);
  options.number("--normal-level L", "the same for the normal map", pack_options.normal_level, 1,
                 finest_possible_level);
  options.number("--color-psnr DB", "the quality of wavelet colours (default 38)",
                 pack_options.color_psnr, 10, 60);
  options.text("--source FILE", "take samples from this scan, and measure against it", source_path);
  options.flag("--dxt", "store the maps as DXT1 and DXT5; implies --codec png", dxt);
  cli::ModelInput input(tool);

  return tool.run(argc, argv, [&] {
    if (dxt && pack_options.method != Method::png && options.was_given("--codec")) {
      fail(Fault::usage, "--dxt belongs to --codec png; leave out one of them");
    }
    if (dxt) pack_options.method = Method::png_dxt;
    Output& output = tool.binary_output("aqp");
    std::optional<Mesh> source;
    if (!source_path.empty()) source = to_mesh(input.read(source_path, {.texture = true}));
    const Container file = pack(input.read_mesh(), std::move(source), pack_options, tool.report());
    write_container(file, output.sink());
  });
}
