#include "cli/frame_output.h"

#include <algorithm>

#include "base/json.h"
#include "image/png.h"

namespace aqp::cli {
namespace {

// "turn.png" becomes "turn-0007.png", unless it has a %d or a %03d to say where the number goes.
std::string numbered(const std::string& path, size_t number) {
  const size_t name = path.rfind('/') + 1;
  for (size_t percent = path.find('%', name); percent != std::string::npos;
       percent = path.find('%', percent + 1)) {
    const size_t end = path.find_first_not_of("0123456789", percent + 1);
    if (end == std::string::npos || path[end] != 'd' || end - percent > 3) continue;
    const int width = std::stoi('0' + path.substr(percent + 1, end - percent - 1));
    return fmt::format("{}{:0{}}{}", path.substr(0, percent), number, width, path.substr(end + 1));
  }
  const size_t dot = path.rfind('.');
  const size_t stem_end = dot != std::string::npos && dot > name ? dot : path.size();
  return fmt::format("{}-{:04}{}", path.substr(0, stem_end), number, path.substr(stem_end));
}

}  // namespace

FrameOutput::FrameOutput(Tool& tool) : tool_(tool) {
  tool.options().text("--timings FILE", "write each frame's times and triangles as JSON",
                      timings_path_);
}

void FrameOutput::prepare(bool is_sequence) {
  if (timings_path_ == tool_.output_path()) {
    fail(Fault::usage, "the timings would go where the picture does; change --timings or -o");
  }
  is_numbered_ = is_sequence && Output(tool_.output_path()).is_file();
  if (!is_numbered_) tool_.binary_output();
  if (!timings_path_.empty()) timings_.emplace(timings_path_);
}

void FrameOutput::write(const Frame& frame) {
  const Bytes png = encode_png(frame.picture, PngEffort::fast);
  if (is_numbered_) {
    Output file(numbered(tool_.output_path(), costs_.size()));
    file.sink().write(png);
    file.commit();
  } else {
    tool_.binary_output().sink().write(png);
  }
  bytes_ += png.size();
  costs_.push_back(frame.cost);
}

void FrameOutput::finish(const std::string& renderer) {
  Json frames = Json::array();
  uint64_t most_triangles = 0;
  for (const FrameCost& cost : costs_) {
    most_triangles = std::max(most_triangles, cost.drawn.triangles);
    frames.push_back({{"frame", frames.size()},
                      {"select_seconds", cost.select},
                      {"upload_seconds", cost.upload},
                      {"draw_seconds", cost.draw},
                      {"resolve_seconds", cost.resolve},
                      {"triangles", cost.drawn.triangles},
                      {"points", cost.drawn.points}});
    if (cost.resident_bytes) frames.back()["resident_bytes"] = *cost.resident_bytes;
  }
  Report& report = tool_.report();
  report.figure("renderer", renderer);
  report.figure("frames", costs_.size());
  report.figure("triangles", most_triangles);
  report.figure("output_bytes", bytes_);
  if (!timings_) return;
  timings_->sink().write(to_text({{"renderer", renderer}, {"frames", frames}}));
  timings_->commit();
}

}  // namespace aqp::cli
