// A camera path: text with a line for each frame, as aqp-render(1) describes it.
#pragma once

#include <variant>
#include <vector>

#include "base/source.h"
#include "base/source_info.h"
#include "view/camera.h"

namespace aqp {

struct Shot {
  // In the coordinates of the model's file.
  struct Aim {
    dvec3 eye;
    dvec3 target;
  };

  std::variant<ViewAngles, Aim> view;
  double zoom = 1;  // times the lens's
};

inline constexpr double least_zoom = 1e-3;
inline constexpr double most_zoom = 1e4;

// Throws Fault::corrupt, naming the line, or if there is no frame.
std::vector<Shot> read_camera_path(Source& source);

Camera camera_for(const Shot& shot, const SourceInfo& source, Lens lens);

}  // namespace aqp
