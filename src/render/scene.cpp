#include "render/scene.h"

#include <algorithm>

#include <glm/matrix.hpp>

namespace aqp {
namespace {

// In radii of the frame. An encoding may stray outside its source's box, and splats do.
constexpr double model_reach = 2;
constexpr double nearest_plane = 1e-3;

// The rig moves with the camera: x is right, y up, z toward the eye.
const vec3 key_light = glm::normalize(vec3(-0.55f, 0.62f, 0.56f));
const vec3 fill_light = glm::normalize(vec3(0.3f, -0.1f, 1));
const vec3 sky_light(0, 1, 0);
const vec3 toward_eye(0, 0, 1);

struct Strengths {
  float key, fill, sky, highlight, ambient;
};
constexpr Strengths gentle{0.6f, 0.33f, 0.2f, 0, 0.25f};
constexpr Strengths sculpting{0.85f, 0.22f, 0.14f, 0.25f, 0.02f};

}  // namespace

Paint paint_for(Shade shade) {
  return shade == Shade::facing    ? Paint::facing
         : shade == Shade::normals ? Paint::normals
                                   : Paint::lit;
}

Scene::Scene(const Camera& camera, const Sphere& frame, int supersampling)
    : from_camera_(camera.right, camera.up, camera.back),
      eye_((camera.eye - frame.center) / frame.radius),
      focal_length_(static_cast<float>(camera.focal_length * supersampling)) {
  const dvec3 eye = (camera.eye - frame.center) / frame.radius;
  const double center_depth = glm::dot(eye, camera.back);
  const double near = std::max(center_depth - model_reach, nearest_plane);
  const double far = std::max(center_depth, near) + model_reach;
  const double depth_scale = far * near / (far - near);
  depth_scale_ = static_cast<float>(depth_scale);

  const auto measure_along = [&](const dvec3& axis) {
    return glm::dvec4(axis, -glm::dot(axis, eye));
  };
  const dvec2 scale = 2 * camera.focal_length / dvec2(camera.size);
  const glm::dvec4 depth = measure_along(-camera.back);
  to_clip_ = glm::transpose(glm::dmat4(
      scale.x * measure_along(camera.right), scale.y * measure_along(camera.up),
      depth * (far + near) / (far - near) - glm::dvec4(0, 0, 0, 2 * depth_scale), depth));
}

void Scene::apply(const gl::Program& program, Lighting lighting) const {
  program.use();
  program.set("to_clip", to_clip_);
  program.set("to_camera", glm::transpose(from_camera_));
  program.set("eye", eye_);
  program.set("focal_length", focal_length_);
  program.set("depth_scale", depth_scale_);

  const Strengths& s = lighting == Lighting::gentle ? gentle : sculpting;
  program.set("key_light", from_camera_ * key_light);
  program.set("fill_light", from_camera_ * fill_light);
  program.set("sky_light", from_camera_ * sky_light);
  program.set("highlight", from_camera_ * glm::normalize(key_light + toward_eye));
  program.set("strengths", vec4(s.key, s.fill, s.sky, s.highlight));
  program.set("ambient", s.ambient);
}

}  // namespace aqp
