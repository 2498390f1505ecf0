#include "cli/heatmap.h"

#include "geometry/comparison.h"
#include "image/png.h"
#include "image/similarity.h"
#include "io/write_mesh.h"

namespace aqp::cli {
namespace {

// Blue through pale yellow to red, which the colour-blind can read too.
Rgba heat(double fraction) {
  constexpr dvec3 stops[] = {
      {30, 60, 170}, {110, 185, 225}, {250, 245, 170}, {245, 140, 50}, {200, 20, 20}};
  constexpr size_t last = std::size(stops) - 1;
  const double place = std::min(fraction, 1.0) * last;
  const size_t below = std::min(static_cast<size_t>(place), last - 1);
  return {glm::mix(stops[below], stops[below + 1], place - static_cast<double>(below)) + 0.5, 255};
}

// A few outliers would otherwise leave all the rest blue.
double percentile_99(std::vector<float> errors) {
  const auto rank = errors.end() - 1 - std::ssize(errors) / 100;
  std::nth_element(errors.begin(), rank, errors.end());
  return *rank;
}

double write_picture(const Image& reference, const Image& test, std::optional<double> red_at,
                     Output& output) {
  const std::vector<float> errors = pixel_errors(reference, test);
  const double reddest = red_at.value_or(std::max(1.0f, std::ranges::max(errors)));
  Image picture(reference.width, reference.height, 3);
  for (size_t pixel = 0; pixel < errors.size(); ++pixel) {
    const Rgba color = heat(errors[pixel] / reddest);
    std::copy_n(&color[0], 3, &picture.pixels[3 * pixel]);
  }
  output.sink().write(encode_png(picture, PngEffort::fast));
  return reddest;
}

}  // namespace

Heatmap::Heatmap(Tool& tool) : tool_(tool) {
  tool.options().text("--heatmap FILE", "write REFERENCE coloured by its error", path_);
  tool.options().number("--heatmap-max E", "the error that is red (default: the 99th percentile)",
                        red_at_, 1e-30, 1e18);
}

void Heatmap::prepare() {
  output_ = tool_.extra_output(path_);
  if (output_ && output_->is_terminal()) {
    fail(Fault::usage, "will not write the heatmap to a terminal; name a file");
  }
}

void Heatmap::write(const Operand& reference, const Operand& test, bool absolute, Json& figures) {
  if (!output_) return;
  if (reference.image) {
    figures["heatmap_max"] = write_picture(*reference.image, *test.image, red_at_, *output_);
    return;
  }
  // The vertices of a simplified model lie on the original, and would show no error.
  const bool of_reference = counts_from(reference.mesh, test.mesh);
  const Mesh& shown = of_reference ? reference.mesh : test.mesh;
  std::vector<float> errors = vertex_distances(shown, of_reference ? test.mesh : reference.mesh);
  const double unit = absolute ? 1 : reference.diagonal;
  for (float& error : errors) error = static_cast<float>(error / unit);
  constexpr double rounding = 1e-6;  // of the diagonal; equal models should be all blue
  const double reddest =
      red_at_.value_or(std::max(percentile_99(errors), rounding * reference.diagonal / unit));
  figures["heatmap_max"] = reddest;

  Mesh map;
  map.origin = shown.origin;
  map.positions = shown.positions;
  map.triangles = shown.triangles;
  if (shown.is_cloud()) map.normals = shown.normals;
  for (const float error : errors) map.colors.push_back(heat(error / reddest));
  const std::string format = format_by_extension(path_);
  if (format == "ply")
    map.scalars.push_back({"error", Scalar::Type::f32, {errors.begin(), errors.end()}});
  write_mesh(map, format, *output_, tool_.report());
}

}  // namespace aqp::cli
