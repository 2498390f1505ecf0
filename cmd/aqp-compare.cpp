#include "cli/figures.h"
#include "cli/gates.h"
#include "cli/heatmap.h"
#include "cli/model_input.h"
#include "image/decode.h"
#include "io/side_files.h"
#include "model/codecs.h"

namespace {

using namespace aqp;

cli::Operand read_operand(cli::Tool& tool, cli::ModelInput& input, const std::string& path) {
  const auto source = tool.open(path);
  return blaming(source->name(), [&]() -> cli::Operand {
    if (const std::string_view format = image_extension(source->peek(8)); !format.empty()) {
      Image image = decode_rgba(source->take_rest());
      return {source->name(), std::string(format), source->stored_bytes(), std::move(image)};
    }
    Model model = input.read(*source, path, {.texture = true});
    cli::Operand operand{source->name(), model.format, model.bytes};
    operand.diagonal = model.bounds().diagonal();
    operand.source_vertices = model.source.vertices;
    operand.mesh = to_mesh(std::move(model));
    return operand;
  });
}

}  // namespace

int main(int argc, char** argv) {
  cli::Tool tool(
      "aqp-compare", "Measure how far a model or an image is from another, and gate on it.",
      "aqp-compare --max-rms 3e-4 --max-bytes 20000 scan.ply scan.aqp", cli::Tool::Operands::own);
  std::string reference_path, test_path;
  bool json = false, absolute = false;
  Sampling sampling;
  cli::Options& options = tool.options();
  options.positional("REFERENCE", "the original, or - for standard input", reference_path, true);
  options.positional("TEST", "what was made of it, or -", test_path, true);
  options.flag("--json", "print the figures as JSON", json);
  options.flag("--absolute", "distances are in model units, not fractions of the diagonal",
               absolute);
  options.number("--samples N", "on each surface (default 300000)", sampling.count, 1,
                 1'000'000'000);
  options.number("--seed N", "of the samples (default 1)", sampling.seed, 0, UINT64_MAX);
  cli::Heatmap heatmap(tool);
  cli::Gates gates(tool);
  cli::ModelInput input(tool);

  return tool.run(argc, argv, [&] {
    if (reference_path == "-" && test_path == "-") {
      fail(Fault::usage, "only one of the two can be standard input; name a file");
    }
    Output& output = tool.text_output();
    gates.prepare();
    heatmap.prepare();
    const cli::Operand reference = read_operand(tool, input, reference_path);
    const cli::Operand test = read_operand(tool, input, test_path);
    report_input(tool.report(), test.format, test.bytes, describe(test.mesh));
    if (gates.watches_size() &&
        (test.format == "gltf" || (test.format == "obj" && !test.mesh.textures.empty()))) {
      tool.report().warn("bytes does not count the side files of {}; gate a GLB", test.name);
    }
    const Stage stage(tool.report(), "measure");
    Json figures = cli::measure(reference, test, sampling, absolute);
    heatmap.write(reference, test, absolute, figures);
    gates.judge(figures);
    output.sink().write(json ? to_text(figures) : cli::as_table(figures));
  });
}
