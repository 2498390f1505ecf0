#pragma once

#include "render/gl.h"
#include "render/splats.h"

namespace aqp {

// Splats on the GPU, for programs::splats.
class SplatBuffers {
 public:
  explicit SplatBuffers(std::vector<Splat> splats)
      : count_(splats.size()), splats_(std::move(splats)) {}

  size_t count() const { return count_; }

  void upload() {
    vertex_array_ = gl::make_vertex_array();
    vertices_ = gl::make_buffer(GL_ARRAY_BUFFER, std::as_bytes(std::span(splats_)));
    splats_ = std::vector<Splat>();
    gl::float_attribute(0, 3, GL_FLOAT, sizeof(Splat), offsetof(Splat, position));
    gl::float_attribute(1, 4, GL_FLOAT, sizeof(Splat), offsetof(Splat, normal));
    gl::float_attribute(2, 4, GL_UNSIGNED_BYTE, sizeof(Splat), offsetof(Splat, color));
    gl::float_attribute(3, 1, GL_FLOAT, sizeof(Splat), offsetof(Splat, radius));
  }

  // A splat is shrunk by `scale`, but not to less than `least_angle` radians as the eye sees it.
  void draw(const gl::Program& program, float scale = 1, float least_angle = 0) const {
    program.set("scale", scale);
    program.set("least_angle", least_angle);
    glBindVertexArray(vertex_array_.name());
    glDrawArrays(GL_POINTS, 0, static_cast<GLsizei>(count_));
  }

 private:
  size_t count_;
  std::vector<Splat> splats_;  // until they are uploaded
  gl::Object vertex_array_;
  gl::Object vertices_;
};

}  // namespace aqp
