#include "render/cloud_drawer.h"

#include "render/scene.h"
#include "render/splat_buffers.h"

namespace aqp {
namespace {

class CloudDrawer final : public Drawer {
 public:
  CloudDrawer(const Mesh& cloud, const Sphere& frame, Shade shade)
      : shade_(shade),
        shows_color_(shade == Shade::color && !cloud.colors.empty()),
        splats_(make_splats(cloud, frame, shade)) {}

  Primitives select(const Camera& /*camera*/) override { return {.points = splats_.count()}; }

  void upload() override {
    if (program_) return;
    program_.emplace(ProgramSpec{programs::splats, paint_for(shade_)});
    splats_.upload();
  }

  void draw(const Scene& scene) override {
    scene.apply(*program_, shows_color_ ? Lighting::gentle : Lighting::sculpting);
    splats_.draw(*program_);
  }

 private:
  Shade shade_;
  bool shows_color_;
  SplatBuffers splats_;
  std::optional<gl::Program> program_;
};

}  // namespace

std::unique_ptr<Drawer> make_cloud_drawer(const Mesh& cloud, const Sphere& frame,
                                          const Style& style) {
  return std::make_unique<CloudDrawer>(cloud, frame, style.shade);
}

}  // namespace aqp
