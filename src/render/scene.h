// The camera and the lights of one frame, as the shaders take them.
#pragma once

#include "render/gl.h"
#include "render/style.h"
#include "view/camera.h"

namespace aqp {

Paint paint_for(Shade shade);

// A scan's colours hold shadows of their own, so they get a gentler light than bare shapes do.
// Under it, a surface that faces the camera shows its own colour.
enum class Lighting { gentle, sculpting };

class Scene {
 public:
  // The framebuffer has `supersampling` samples along each side of a pixel.
  Scene(const Camera& camera, const Sphere& frame, int supersampling);

  // Puts the program to use, and sets those of its uniforms that are about the scene.
  void apply(const gl::Program& program, Lighting lighting) const;

 private:
  glm::mat4 to_clip_{};
  glm::mat3 from_camera_;
  vec3 eye_;
  float focal_length_;
  float depth_scale_ = 0;
};

}  // namespace aqp
