#include "render/cloud_drawer.h"

#include "render/scene.h"
#include "render/splats.h"

namespace aqp {
namespace {

class CloudDrawer final : public Drawer {
 public:
  CloudDrawer(const Mesh& cloud, const Sphere& frame, Shade shade)
      : shade_(shade),
        shows_color_(shade == Shade::color && !cloud.colors.empty()),
        count_(cloud.vertex_count()),
        splats_(make_splats(cloud, frame, shade)) {}

  Primitives select(const Camera& /*camera*/) override { return {.points = count_}; }

  void upload() override {
    if (vertex_array_.name() != 0) return;
    program_ = gl::Program({programs::splats, paint_for(shade_)});
    vertex_array_ = gl::make_vertex_array();
    vertices_ = gl::make_buffer(GL_ARRAY_BUFFER, std::as_bytes(std::span(splats_)));
    splats_ = std::vector<Splat>();
    gl::float_attribute(0, 3, GL_FLOAT, sizeof(Splat), offsetof(Splat, position));
    gl::float_attribute(1, 4, GL_FLOAT, sizeof(Splat), offsetof(Splat, normal));
    gl::float_attribute(2, 4, GL_UNSIGNED_BYTE, sizeof(Splat), offsetof(Splat, color));
    gl::float_attribute(3, 1, GL_FLOAT, sizeof(Splat), offsetof(Splat, radius));
  }

  void draw(const Scene& scene) override {
    scene.apply(program_, shows_color_ ? Lighting::gentle : Lighting::sculpting);
    glBindVertexArray(vertex_array_.name());
    glDrawArrays(GL_POINTS, 0, static_cast<GLsizei>(count_));
  }

 private:
  Shade shade_;
  bool shows_color_;
  uint32_t count_;
  std::vector<Splat> splats_;  // until they are uploaded
  gl::Program program_;
  gl::Object vertex_array_;
  gl::Object vertices_;
};

}  // namespace

std::unique_ptr<Drawer> make_cloud_drawer(const Mesh& cloud, const Sphere& frame,
                                          const Style& style) {
  return std::make_unique<CloudDrawer>(cloud, frame, style.shade);
}

}  // namespace aqp
