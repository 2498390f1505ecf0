#pragma once

#include <algorithm>
#include <optional>

#include "view/camera.h"

namespace aqp::web {

// A camera that starts where aqp-render's does, and that a user then turns, pans and zooms.
struct Turntable {
  Lens lens;                        // the zoom is the first one's
  std::optional<ViewAngles> first;  // by default, to suit the model
  ViewAngles turned;
  double zoomed = 1;
  dvec3 shift{0};

  Camera camera(const Box& box) const {
    const ViewAngles start = first.value_or(default_angles(box, lens.up));
    // The distance that frames the model changes with the angles, and must not while it turns.
    const double distance = glm::distance(orbit(box, lens, start, 1)[0].eye, box.center());
    Camera camera = orbit(
        box, lens, {start.azimuth + turned.azimuth, start.elevation + turned.elevation}, 1)[0];
    camera.eye = box.center() + shift + distance * camera.back;
    camera.focal_length *= zoomed;
    return camera;
  }

  // It stops at the poles.
  void turn(const Box& box, const ViewAngles& by) {
    const double start = first.value_or(default_angles(box, lens.up)).elevation;
    turned = {turned.azimuth + by.azimuth,
              std::clamp(turned.elevation + by.elevation, std::min(-90 - start, 0.0),
                         std::max(90 - start, 0.0))};
  }

  // The model follows the pointer: right and down, in shorter sides of the picture.
  void pan(const Box& box, const dvec2& by) {
    const Camera now = camera(box);
    const double side = std::min(lens.size.x, lens.size.y) / now.focal_length *
                        glm::distance(now.eye, box.center() + shift);
    shift += side * (by.y * now.up - by.x * now.right);
  }
};

}  // namespace aqp::web
