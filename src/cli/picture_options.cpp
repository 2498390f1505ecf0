#include "cli/picture_options.h"

#include "render/names.h"

namespace aqp::cli {
namespace {

// Antialiased, such a picture takes 3 GB to draw.
constexpr int longest_side = 8192;
constexpr int most_orbit_frames = 100'000;

ivec2 parse_size(std::string_view text) {
  const size_t cross = text.find('x');
  if (cross == std::string_view::npos)
    fail(Fault::usage, "'{}' is not a size such as 640x480", text);
  return {parse_number(text.substr(0, cross), 1, longest_side),
          parse_number(text.substr(cross + 1), 1, longest_side)};
}

Rgba parse_background(std::string_view text) {
  if (text == "transparent") return Rgba(0);
  const std::string_view digits = text.substr(text.starts_with('#') ? 1 : 0);
  const char* const last = digits.data() + digits.size();
  uint32_t rgb = 0;
  if (digits.size() != 6 || std::from_chars(digits.data(), last, rgb, 16).ptr != last) {
    fail(Fault::usage, "'{}' is neither transparent nor a colour such as '#1a2b3c'", text);
  }
  return {rgb >> 16, (rgb >> 8) & 255, rgb & 255, 255};
}

}  // namespace

PictureOptions::PictureOptions(Tool& tool) : tool_(tool) {
  Options& options = tool.options();
  options.custom("--size WxH", "of the picture (default 512x512)",
                 [this](const std::string& text) { lens_.size = parse_size(text); });
  options.custom("--view AZ,EL", "the eye's azimuth and elevation in degrees (default: to suit)",
                 [this](const std::string& text) {
                   const std::vector<double> degrees = parse_numbers(text, ',', 2);
                   angles_ = {degrees[0], degrees[1]};
                 });
  options.number("--zoom Z", "magnify the framed model Z times", lens_.zoom, least_zoom, most_zoom);
  options.choice("--up", "the model's vertical axis (default y)", lens_.up, up_axis_names);
  options.custom("--background COLOR", "transparent (the default) or #RRGGBB",
                 [this](const std::string& text) { background_ = parse_background(text); });
  options.choice("--shade", "what to show (default color)", style_.shade, shade_names);
  options.number("--tolerance PX",
                 "refine until what is missing looks this small (default 1, .aqp 4; 0: fully)",
                 style_.target.tolerance, 0, 1e9);
  options.number("--triangles N", "draw at most N triangles in a frame", style_.target.triangles, 1,
                 UINT64_MAX);
  options.custom(
      "--cache MIB", fmt::format("the GPU memory for nodes (default {})", style_.cache_bytes >> 20),
      [this](const std::string& text) {
        style_.cache_bytes = static_cast<uint64_t>(parse_number(text, 0.01, 1e6) * 0x1p20);
      });
  options.choice("--tessellator", "how patches become triangles (default instanced)",
                 style_.tessellator,
                 {{"instanced", Tessellator::instanced}, {"hardware", Tessellator::hardware}});
  options.choice("--filter", "how an .apo's octree is looked up (default trilinear)",
                 style_.filters_octree, {{"trilinear", true}, {"nearest", false}});
  options.choice("--update", "show an .apo arriving over a sequence: by whole levels, or in parts",
                 style_.update, {{"levels", Update::levels}, {"timed", Update::timed}});
  options.number("--orbit N", "make N numbered pictures, once around the model", orbit_, 1,
                 most_orbit_frames);
  options.text("--path FILE", "make a numbered picture for each line: AZ EL [ZOOM]", path_);
}

void PictureOptions::prepare() {
  if (!path_.empty()) read_path();
  if (tool_.options().was_given("--update")) style_.arrival_frames = frame_count();
}

void PictureOptions::read_path() {
  if (orbit_ || angles_)
    fail(Fault::usage, "--path places the camera; leave out --orbit and --view");
  if (path_ == "-" && tool_.input_path() == "-") {
    fail(Fault::usage, "the path and the model cannot both be standard input; name a file for one");
  }
  const auto source = tool_.open(path_);
  shots_ = blaming(source->name(), [&] { return read_camera_path(*source); });
}

uint64_t PictureOptions::frame_count() const {
  return shots_.empty() ? static_cast<uint64_t>(orbit_.value_or(1)) : shots_.size();
}

uint64_t PictureOptions::pixel_count() const {
  return frame_count() * static_cast<uint64_t>(lens_.size.x * lens_.size.y);
}

std::vector<Camera> PictureOptions::cameras(const SourceInfo& source) const {
  if (shots_.empty()) {
    const Box box{source.lo, source.hi};
    return orbit(box, lens_, angles_.value_or(default_angles(box, lens_.up)), orbit_.value_or(1));
  }
  std::vector<Camera> cameras;
  cameras.reserve(shots_.size());
  for (const Shot& shot : shots_) cameras.push_back(camera_for(shot, source, lens_));
  return cameras;
}

}  // namespace aqp::cli
