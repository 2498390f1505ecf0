// Turns a drawer and a camera into a picture. Needs a current context.
#pragma once

#include "render/drawer.h"
#include "render/gl.h"

namespace aqp {

// Antialiases by drawing larger and shrinking, which also smooths shading and the rims of splats,
// as multisampling would not. Shade::facing is left sharp, so that a crack is pure red.
class Canvas {
 public:
  // Throws Fault::limit if the driver cannot draw so large a picture.
  Canvas(ivec2 size, Rgba background, Shade shade);

  // `frame` is the sphere that the drawer was made with; the camera must have the canvas's size.
  Frame render(Drawer& drawer, const Camera& camera, const Sphere& frame) const;

 private:
  Image resolve() const;

  int supersampling_;
  ivec2 samples_;
  Rgba background_;
  gl::Object color_;
  gl::Object depth_;
  gl::Object framebuffer_{gl::Kind::framebuffer};
};

}  // namespace aqp
