// What each kind of model does to be drawn.
#pragma once

#include <memory>

#include "model/model.h"
#include "render/frame.h"
#include "render/style.h"
#include "view/camera.h"

namespace aqp {

class Scene;

// Positions go to the GPU relative to a sphere around the model, so that floats serve for any place
// and any scale.
inline vec3 within(const Sphere& frame, const dvec3& position) {
  return {(position - frame.center) / frame.radius};
}

// A frame calls the three in order. Only upload, draw and the destructor need the context.
class Drawer {
 public:
  Drawer() = default;
  virtual ~Drawer() = default;
  Drawer(const Drawer&) = delete;
  Drawer& operator=(const Drawer&) = delete;

  // Chooses what to draw.
  virtual Primitives select(const Camera& camera) = 0;
  // Gives the GPU what it still lacks for that.
  virtual void upload() = 0;
  // Into the bound framebuffer, with the depth test on and face culling off, as it must leave them.
  virtual void draw(const Scene& scene) = 0;

  // What the GPU holds, for a drawer that keeps count.
  virtual std::optional<uint64_t> resident_bytes() const { return {}; }
};

// `model` must outlive the drawer. Its frame is sphere_around(model.bounds()).
std::unique_ptr<Drawer> make_drawer(const Model& model, const Style& style);

}  // namespace aqp
