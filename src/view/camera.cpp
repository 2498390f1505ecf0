#include "view/camera.h"

#include <algorithm>
#include <cmath>

#include <glm/mat3x3.hpp>
#include <glm/trigonometric.hpp>

namespace aqp {
namespace {

// Across the picture's shorter side. A long lens distorts little, and wastes little of the picture
// on the box's near corners.
constexpr double field_of_view_degrees = 20;
// Of the picture, so that nothing touches its edge.
constexpr double filled_fraction = 0.98;

// The model's axes that are right, up and front at azimuth and elevation zero.
glm::dmat3 stage_axes(UpAxis up) {
  if (up == UpAxis::x) return {{0, -1, 0}, {1, 0, 0}, {0, 0, 1}};
  if (up == UpAxis::z) return {{1, 0, 0}, {0, 0, 1}, {0, -1, 0}};
  return {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
}

ViewAngles angles_of(const dvec3& on_stage) {
  const double level = std::hypot(on_stage.x, on_stage.z);
  return {level > 0 ? glm::degrees(std::atan2(on_stage.x, on_stage.z)) : 0,
          glm::degrees(std::atan2(on_stage.y, level))};
}

Camera turned(const Lens& lens, const ViewAngles& angles) {
  const double azimuth = glm::radians(std::fmod(angles.azimuth, 360));
  const double elevation = glm::radians(std::fmod(angles.elevation, 360));
  const glm::dmat3 axes = stage_axes(lens.up);
  Camera camera{.size = lens.size, .focal_length = lens.focal_length()};
  camera.right = axes * dvec3(std::cos(azimuth), 0, -std::sin(azimuth));
  camera.back = axes * dvec3(std::sin(azimuth) * std::cos(elevation), std::sin(elevation),
                             std::cos(azimuth) * std::cos(elevation));
  camera.up = glm::cross(camera.back, camera.right);
  return camera;
}

double fitting_distance(const Box& box, const Camera& camera, double zoom) {
  const dvec2 reach = filled_fraction * dvec2(camera.size) / (2 * camera.focal_length / zoom);
  double distance = 0;
  for (int k = 0; k < 8; ++k) {
    const dvec3 corner = box.size() * (dvec3(k & 1, (k >> 1) & 1, k >> 2) - 0.5);
    const double needed = std::max(std::abs(glm::dot(corner, camera.right)) / reach.x,
                                   std::abs(glm::dot(corner, camera.up)) / reach.y);
    distance = std::max(distance, glm::dot(corner, camera.back) + needed);
  }
  return distance;
}

}  // namespace

double Lens::focal_length() const {
  return zoom * std::min(size.x, size.y) / (2 * std::tan(glm::radians(field_of_view_degrees / 2)));
}

bool Camera::may_see(const Sphere& sphere) const {
  const dvec3 offset = sphere.center - eye;
  const double depth = -glm::dot(offset, back);
  const auto within = [&](const dvec3& axis, int pixels) {
    const double slope = pixels / (2 * focal_length);
    return std::abs(glm::dot(offset, axis)) - slope * depth <= sphere.radius * std::hypot(1, slope);
  };
  return depth >= -sphere.radius && within(right, size.x) && within(up, size.y);
}

Sphere sphere_around(const Box& box) {
  return {box.center(), box.diagonal() > 0 ? box.diagonal() / 2 : 1};
}

ViewAngles default_angles(const Box& box, UpAxis up) {
  // Each face of the box pulls the eye toward it by the square of its area, and the front pulls
  // hardest: a cube is seen from 14 degrees to the right and 9 above.
  const dvec3 pull(0.25, 0.16, 1);
  const dvec3 size = glm::abs(box.size() * stage_axes(up)) / sphere_around(box).radius;
  // A line has no faces, so every side counts for a little.
  const dvec3 sides = size + 0.01;
  const dvec3 areas(sides.y * sides.z, sides.z * sides.x, sides.x * sides.y);
  return angles_of(pull * areas * areas);
}

std::vector<Camera> orbit(const Box& box, const Lens& lens, const ViewAngles& angles, int count) {
  std::vector<Camera> cameras;
  // A needle that points at the eye would otherwise fit when it touched it.
  double distance = 2 * sphere_around(box).radius;
  for (int i = 0; i < count; ++i) {
    cameras.push_back(turned(lens, {angles.azimuth + 360.0 * i / count, angles.elevation}));
    distance = std::max(distance, fitting_distance(box, cameras.back(), lens.zoom));
  }
  for (Camera& camera : cameras) camera.eye = box.center() + distance * camera.back;
  return cameras;
}

Camera look_at(const dvec3& eye, const dvec3& target, const Lens& lens) {
  Camera camera = turned(lens, angles_of((eye - target) * stage_axes(lens.up)));
  camera.eye = eye;
  return camera;
}

}  // namespace aqp
