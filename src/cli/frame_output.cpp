#include "cli/frame_output.h"

#include <algorithm>

#include "base/json.h"
#include "cli/numbered.h"
#include "image/png.h"
#include "io/write_mesh.h"

namespace aqp::cli {

FrameOutput::FrameOutput(Tool& tool) : tool_(tool) {
  tool.options().text("--timings FILE", "write each frame's times and triangles as JSON",
                      timings_path_);
}

void FrameOutput::prepare(bool is_sequence) {
  if (timings_path_ == tool_.output_path()) {
    fail(Fault::usage, "the timings would go where the picture does; change --timings or -o");
  }
  require_extension(tool_.output_path(), "png");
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

void FrameOutput::finish(const std::string& renderer, const std::optional<StreamCost>& stream) {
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
    if (cost.arrived) {
      frames.back().update({{"seconds", cost.arrived->seconds},
                            {"bytes", cost.arrived->bytes},
                            {"refined", cost.arrived->is_refined}});
    }
  }
  Report& report = tool_.report();
  report.figure("renderer", renderer);
  report.figure("frames", costs_.size());
  report.figure("triangles", most_triangles);
  report.figure("output_bytes", bytes_);
  if (!timings_) return;
  Json timings = {{"renderer", renderer}};
  if (stream) {
    timings.update(
        {{"bytes", stream->bytes},
         {"requests", stream->requests},
         {"first_frame_bytes", stream->first_frame_bytes},
         {"first_frame_seconds", stream->first_frame_seconds},
         {"transfer_seconds", stream->transfer_seconds},
         {"refined_seconds", stream->refined_seconds ? Json(*stream->refined_seconds) : Json()}});
  }
  timings["frames"] = frames;
  timings_->sink().write(to_text(timings));
  timings_->commit();
}

}  // namespace aqp::cli
