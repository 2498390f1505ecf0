#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "cli/curve_csv.h"
#include "cli/curve_plot.h"
#include "cli/model_input.h"
#include "model/sweep.h"

namespace {

using namespace aqp;

void add_codecs(std::string_view list, std::vector<std::string>& codecs) {
  for (size_t end = 0; end != std::string_view::npos; list.remove_prefix(end + 1)) {
    end = list.find(',');
    const std::string name = codec_called(list.substr(0, end));
    if (std::count(codecs.begin(), codecs.end(), name) == 0) codecs.push_back(name);
  }
}

std::vector<Curve> read_overlays(cli::Tool& tool, const std::vector<std::string>& paths) {
  std::vector<Curve> curves;
  for (const std::string& path : paths) {
    const auto source = tool.open(path);
    const std::string name = std::filesystem::path(source->name()).stem();
    for (Curve& curve : blaming(source->name(), [&] { return cli::read_curves(*source, name); })) {
      curves.push_back(std::move(curve));
    }
  }
  return curves;
}

// An earlier run's curves have the same names as this one's.
void number_namesakes(std::vector<Curve>& curves) {
  for (auto curve = curves.rbegin(); curve != curves.rend(); ++curve) {
    const auto count =
        std::count_if(curve, curves.rend(), [&](const Curve& c) { return c.name == curve->name; });
    if (count > 1) curve->name += fmt::format(" ({})", count);
  }
}

}  // namespace

int main(int argc, char** argv) {
  cli::Tool tool("aqp-rd", "Measure error against file size for each codec, as CSV.",
                 "aqp-rd --overlay draco.csv --svg curves.svg scan.ply > curves.csv");
  SweepOptions sweep_options;
  std::vector<std::string> overlay_paths;
  std::string svg_path, bd_rate_path, anchor_name;
  bool no_sweep = false;
  cli::Options& options = tool.options();
  options.custom("--codec LIST",
                 fmt::format("any of {} (default: all)", fmt::join(sweepable_codecs(), ",")),
                 [&](const std::string& list) { add_codecs(list, sweep_options.codecs); });
  options.flag("--prefixes", "measure the prefixes of one fine file", sweep_options.prefixes);
  options.flag("--absolute", "distances are in model units", sweep_options.absolute);
  options.custom("--overlay FILE", "add the curves of a CSV with columns bytes and rms",
                 [&](const std::string& path) { overlay_paths.push_back(path); });
  options.flag("--no-sweep", "read no model, and use only the overlays", no_sweep);
  options.text("--svg FILE", "plot the curves", svg_path);
  options.text("--bd-rate FILE", "write each curve's BD-rate against the anchor", bd_rate_path);
  options.text("--anchor NAME", "default: the first overlay, else the first codec", anchor_name);
  cli::ModelInput input(tool);

  return tool.run(argc, argv, [&] {
    if (no_sweep && overlay_paths.empty())
      fail(Fault::usage, "--no-sweep leaves no curve; add --overlay");
    Output& output = tool.text_output();
    Output* svg = tool.extra_output(svg_path);
    Output* bd_rates = tool.extra_output(bd_rate_path);
    const std::vector<Curve> overlays = read_overlays(tool, overlay_paths);
    std::vector<Curve> curves;
    if (!no_sweep)
      curves = sweep(to_mesh(input.read({.texture = true})), sweep_options, tool.report());
    const size_t swept = curves.size();
    curves.insert(curves.end(), overlays.begin(), overlays.end());
    number_namesakes(curves);

    if (anchor_name.empty()) anchor_name = curves[overlays.empty() ? 0 : swept].name;
    const auto anchor = std::find_if(curves.begin(), curves.end(),
                                     [&](const Curve& c) { return c.name == anchor_name; });
    if (anchor == curves.end())
      fail(Fault::usage, "--anchor: no curve is called '{}'", anchor_name);

    output.sink().write(cli::curves_as_csv(curves));
    if (bd_rates) bd_rates->sink().write(cli::bd_rates_as_csv(curves, *anchor));
    if (!svg) return;
    const std::string model = std::filesystem::path(tool.input_path()).filename();
    svg->sink().write(cli::plot_curves(
        curves, *anchor, model == "-" ? "Error against size" : model,
        sweep_options.absolute ? "RMS error, in model units" : "RMS error / diagonal"));
  });
}
