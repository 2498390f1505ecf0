#include "render/mesh_drawer.h"

#include "render/mesh_buffers.h"

namespace aqp {
namespace {

class MeshDrawer final : public Drawer {
 public:
  MeshDrawer(const Mesh& mesh, const Sphere& frame, const Style& style)
      : whole_{none, mesh.triangle_count()},
        buffers_(mesh, split_into_wedges(mesh, frame, style.shade), {&whole_, 1}, style),
        programs_(style.shade) {}

  Primitives select(const Camera& /*camera*/) override { return {.triangles = whole_.primitives}; }

  void upload() override {
    if (!std::exchange(is_uploaded_, true)) buffers_.upload();
  }

  void draw(const Scene& scene) override {
    programs_.start(scene, buffers_.shows_color() ? Lighting::gentle : Lighting::sculpting);
    buffers_.draw(programs_, {});
  }

 private:
  NodePatch whole_;
  MeshBuffers buffers_;
  MeshPrograms programs_;
  bool is_uploaded_ = false;
};

}  // namespace

std::unique_ptr<Drawer> make_mesh_drawer(const Mesh& mesh, const Sphere& frame,
                                         const Style& style) {
  return std::make_unique<MeshDrawer>(mesh, frame, style);
}

}  // namespace aqp
