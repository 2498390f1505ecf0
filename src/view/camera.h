// A pinhole camera, and where to put it. Places are relative to the model's origin, in doubles.
#pragma once

#include <vector>

#include "mesh/box.h"
#include "mesh/sphere.h"

namespace aqp {

enum class UpAxis { x, y, z };

// In degrees. At (0, 0) the eye is on +z, or on -y if z is up. A positive azimuth moves it to the
// right, and a positive elevation upward.
struct ViewAngles {
  double azimuth = 0;
  double elevation = 0;
};

// What all the frames of a run share.
struct Lens {
  ivec2 size{512, 512};
  double zoom = 1;
  UpAxis up = UpAxis::y;

  // In pixels.
  double focal_length() const;
};

struct Camera {
  dvec3 eye{0};
  // Unit axes. The camera looks against `back`.
  dvec3 right{1, 0, 0};
  dvec3 up{0, 1, 0};
  dvec3 back{0, 0, 1};
  ivec2 size{1};
  double focal_length = 1;  // in pixels

  // False only if no part of the sphere is in the picture.
  bool may_see(const Sphere& sphere) const;
  // The length that a pixel covers at the nearest point of the box; zero from within it.
  double smallest_pixel_in(const Box& box) const {
    return glm::distance(eye, glm::clamp(eye, box.lo, box.hi)) / focal_length;
  }
};

// Never of radius zero, so that it can serve as a unit of length.
Sphere sphere_around(const Box& box);

// From the front, a little from the right and from above; but a flat box is turned to show its
// broad side. It varies smoothly with the box, so that similar boxes are seen alike.
ViewAngles default_angles(const Box& box, UpAxis up);

// `count` cameras in equal steps around the up axis, the first at `angles`. They look at the box's
// centre from one distance: the least at which each has the whole box in view before zooming.
std::vector<Camera> orbit(const Box& box, const Lens& lens, const ViewAngles& angles, int count);

// `eye` and `target` must differ.
Camera look_at(const dvec3& eye, const dvec3& target, const Lens& lens);

}  // namespace aqp
