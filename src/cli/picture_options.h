// The options that say what pictures to make of a model.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/tool.h"
#include "render/style.h"
#include "view/camera_path.h"

namespace aqp::cli {

class PictureOptions {
 public:
  // Construct it before Tool::run.
  explicit PictureOptions(Tool& tool);

  // Checks the options against each other, and reads the camera path.
  void prepare();

  const Style& style() const { return style_; }
  // Of all the pictures.
  uint64_t pixel_count() const;
  Rgba background() const { return background_; }
  // Whether the pictures are numbered, though there may be only one.
  bool is_sequence() const { return orbit_.has_value() || !path_.empty(); }
  // One for each picture.
  std::vector<Camera> cameras(const SourceInfo& source) const;

 private:
  void read_path();
  uint64_t frame_count() const;

  Tool& tool_;
  Style style_;
  Lens lens_;
  Rgba background_{0};
  std::optional<ViewAngles> angles_;
  std::optional<int> orbit_;
  std::string path_;
  std::vector<Shot> shots_;
};

}  // namespace aqp::cli
