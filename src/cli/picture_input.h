#pragma once

#include "cli/frame_output.h"
#include "cli/model_input.h"
#include "cli/picture_options.h"

namespace aqp::cli {

// The options that say how a model comes to be drawn, and the drawing. One of our codecs' files is
// streamed if it is at a URL or --bandwidth is given; all else is read first. Construct it before
// Tool::run.
class PictureInput {
 public:
  explicit PictureInput(Tool& tool);

  void draw(const PictureOptions& pictures, FrameOutput& output);

 private:
  Tool& tool_;
  std::optional<double> kilobits_;
  double frames_per_second_ = 30;
  std::optional<ModelInput> input_;
};

}  // namespace aqp::cli
