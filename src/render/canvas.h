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
  // With so many samples along each side of a pixel, or fewer if the driver has no room.
  Canvas(ivec2 size, Rgba background, int supersampling);

  // `frame` is the sphere that the drawer was made with; the camera must have the canvas's size.
  Frame render(Drawer& drawer, const Camera& camera, const Sphere& frame) const;
  // The same into a window's framebuffer, without waiting for the GPU. It averages at most 2 x 2
  // samples, and not in linear light.
  Primitives present(Drawer& drawer, const Camera& camera, const Sphere& frame) const;

 private:
  void draw(Drawer& drawer, const Camera& camera, const Sphere& frame) const;
  Image resolve() const;

  int supersampling_;
  ivec2 samples_;
  Rgba background_;
  gl::Object color_;
  gl::Object depth_;
  gl::Object framebuffer_{gl::Kind::framebuffer};
};

}  // namespace aqp
