#include "cli/figures.h"

#include "base/error.h"
#include "base/report.h"
#include "geometry/comparison.h"
#include "image/similarity.h"

namespace aqp::cli {
namespace {

Json describe(const Operand& operand) {
  Json json = {{"file", operand.name}, {"format", operand.format}, {"bytes", operand.bytes}};
  if (operand.image) {
    json.update({{"width", operand.image->width}, {"height", operand.image->height}});
  } else {
    json.update(
        {{"vertices", operand.mesh.vertex_count()}, {"triangles", operand.mesh.triangle_count()}});
  }
  return json;
}

Json in_units(const Distances& d, double unit) {
  return {{"rms", d.rms / unit},
          {"mean", d.mean / unit},
          {"p95", d.p95 / unit},
          {"hausdorff", d.max / unit}};
}

Json figures_of(const Deviation& deviation, double diagonal, bool absolute) {
  const auto& [distances, normal_degrees, color_rms] = deviation;
  Json json = in_units(distances, absolute ? 1 : diagonal);
  json["psnr"] = psnr(distances.rms / diagonal);
  json["normal_deviation"] = normal_degrees ? Json(*normal_degrees) : Json();
  json["color_psnr"] = color_rms ? Json(psnr(*color_rms)) : Json();
  json["relative"] = in_units(distances, diagonal);
  json["absolute"] = in_units(distances, 1);
  return json;
}

Json measure_models(const Operand& reference, const Operand& test, const Sampling& sampling,
                    bool absolute) {
  for (const Operand* operand : {&reference, &test}) {
    blaming(operand->name, [&] { require_measurable(operand->mesh); });
  }
  const auto [forward, backward, error] =
      compare_meshes(reference.mesh, reference.diagonal, test.mesh, sampling);
  Json json = figures_of(error, reference.diagonal, absolute);
  json["bytes"] = test.bytes;
  json["bpv"] =
      8 * static_cast<double>(test.bytes) / static_cast<double>(reference.source_vertices);
  json["units"] = absolute ? "absolute" : "relative";
  json["diagonal"] = reference.diagonal;
  json["samples"] = sampling.count;
  json["seed"] = sampling.seed;
  json["reference_to_test"] = figures_of(forward, reference.diagonal, absolute);
  json["reference_to_test"]["gated"] = counts_from(reference.mesh, test.mesh);
  json["test_to_reference"] = figures_of(backward, reference.diagonal, absolute);
  json["test_to_reference"]["gated"] = counts_from(test.mesh, reference.mesh);
  return json;
}

Json measure_images(const Image& reference, const Image& test, uint64_t bytes) {
  if (reference.width != test.width || reference.height != test.height) {
    fail(Fault::unsuitable, "the images are {}x{} and {}x{}; make them at one size",
         reference.width, reference.height, test.width, test.height);
  }
  const Similarity similarity = compare_images(reference, test);
  return {{"psnr", similarity.psnr}, {"ssim", similarity.ssim}, {"bytes", bytes}};
}

std::string row(std::string_view label, std::string_view text) {
  return fmt::format("{:<20}{}\n", label, text);
}

std::string operand_row(const char* label, const Json& operand) {
  const std::string size =
      operand.contains("width")
          ? fmt::format("{}x{}", operand.value("width", 0), operand.value("height", 0))
          : counted(operand["vertices"], "vertex", "vertices") + ", " +
                counted(operand["triangles"], "triangle");
  return row(label, fmt::format("{} ({}, {})", operand.value("file", ""),
                                operand.value("format", ""), size));
}

std::string distance_row(std::string_view label, const Json& distances) {
  std::string text;
  for (const char* name : {"rms", "mean", "p95", "hausdorff"}) {
    text += fmt::format("{}{:.3e}", text.empty() ? "" : "  ", distances[name].get<double>());
  }
  return row(label, distances.value("gated", true) ? text : text + "  (not gated)");
}

}  // namespace

Json measure(const Operand& reference, const Operand& test, const Sampling& sampling,
             bool absolute) {
  if (reference.image.has_value() != test.image.has_value()) {
    fail(Fault::usage,
         "cannot compare an image with a model; draw the model with aqp-render first");
  }
  Json json = test.image ? measure_images(*reference.image, *test.image, test.bytes)
                         : measure_models(reference, test, sampling, absolute);
  json["reference"] = describe(reference);
  json["test"] = describe(test);
  return json;
}

std::string as_table(const Json& figures) {
  std::string text =
      operand_row("reference", figures["reference"]) + operand_row("test", figures["test"]);
  if (figures.contains("rms")) {
    const bool absolute = figures["units"] == "absolute";
    text += '\n';
    text += row(absolute ? "in model units" : "of the diagonal",
                "rms        mean       p95        hausdorff");
    text += distance_row("reference to test", figures["reference_to_test"]);
    text += distance_row("test to reference", figures["test_to_reference"]);
    text += distance_row("error", figures);
    text += absolute ? distance_row("  of the diagonal", figures["relative"])
                     : distance_row("  in model units", figures["absolute"]);
    text += '\n';
  }
  const auto add = [&](const char* name, const char* label, int decimals, std::string_view unit) {
    if (!figures.contains(name) || figures[name].is_null()) return;
    text += row(label, fmt::format("{:.{}f}{}", figures[name].get<double>(), decimals, unit));
  };
  add("psnr", "psnr", 2, " dB");
  add("ssim", "ssim", 5, "");
  add("normal_deviation", "normal deviation", 2, " degrees");
  add("color_psnr", "colour psnr", 2, " dB");
  add("bytes", "bytes", 0, "");
  add("bpv", "bpv", 3, "");
  if (figures.contains("heatmap_max")) {
    text += row("red in the heatmap", fmt::format("{:.4g}", figures["heatmap_max"].get<double>()));
  }
  return text;
}

}  // namespace aqp::cli
