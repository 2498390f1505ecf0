#include "render/canvas.h"

#include <algorithm>
#include <chrono>

#include "base/error.h"
#include "image/shrink.h"
#include "render/scene.h"

namespace aqp {
namespace {

// Small pictures are all edges, and can afford as many samples as the default one has.
int supersampling_for(ivec2 size, Shade shade) {
  constexpr int affordable_side = 1024;
  return shade == Shade::facing ? 1 : std::clamp(affordable_side / std::max(size.x, size.y), 2, 4);
}

int most_supersampling(ivec2 size) {
  const int side = std::max(size.x, size.y);
  const int largest = gl::integer(GL_MAX_RENDERBUFFER_SIZE);
  if (side > largest) {
    fail(Fault::limit, "the GL driver draws at most {} pixels a side; use a smaller --size",
         largest);
  }
  return largest / side;
}

gl::Object attach(GLenum attachment, GLenum format, ivec2 size) {
  gl::Object buffer(gl::Kind::renderbuffer);
  glBindRenderbuffer(GL_RENDERBUFFER, buffer.name());
  glRenderbufferStorage(GL_RENDERBUFFER, format, size.x, size.y);
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer.name());
  return buffer;
}

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

Canvas::Canvas(ivec2 size, Rgba background, Shade shade)
    : Canvas(size, background, supersampling_for(size, shade)) {}

Canvas::Canvas(ivec2 size, Rgba background, int supersampling)
    : supersampling_(std::min(supersampling, most_supersampling(size))),
      samples_(size * supersampling_),
      background_(background) {
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.name());
  color_ = attach(GL_COLOR_ATTACHMENT0, GL_RGBA8, samples_);
  depth_ = attach(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, samples_);
  gl::check();
  if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE) {
    fail(Fault::limit, "the GL driver has no room for the picture; use a smaller --size");
  }
}

Frame Canvas::render(Drawer& drawer, const Camera& camera, const Sphere& frame) const {
  Frame result;
  FrameCost& cost = result.cost;
  cost.select = seconds_of([&] { cost.drawn = drawer.select(camera); });
  cost.upload = seconds_of([&] { drawer.upload(); });
  cost.resident_bytes = drawer.resident_bytes();
  gl::check();
  cost.draw = seconds_of([&] {
    draw(drawer, camera, frame);
    glFinish();
  });
  cost.resolve = seconds_of([&] { result.picture = resolve(); });
  gl::check();
  return result;
}

Primitives Canvas::present(Drawer& drawer, const Camera& camera, const Sphere& frame) const {
  const Primitives drawn = drawer.select(camera);
  drawer.upload();
  draw(drawer, camera, frame);
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  glBlitFramebuffer(0, 0, samples_.x, samples_.y, 0, 0, camera.size.x, camera.size.y,
                    GL_COLOR_BUFFER_BIT, GL_LINEAR);
  gl::check();
  return drawn;
}

void Canvas::draw(Drawer& drawer, const Camera& camera, const Sphere& frame) const {
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.name());
  glViewport(0, 0, samples_.x, samples_.y);
  glDisable(GL_DITHER);
  glEnable(GL_DEPTH_TEST);
  const vec4 clear = vec4(background_) / 255.0f;
  glClearColor(clear.r, clear.g, clear.b, clear.a);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  drawer.draw(Scene(camera, frame, supersampling_));
}

Image Canvas::resolve() const {
  Image samples(samples_.x, samples_.y, 4);
  glReadPixels(0, 0, samples_.x, samples_.y, GL_RGBA, GL_UNSIGNED_BYTE, samples.pixels.data());
  Image picture = shrink(samples, supersampling_);
  // GL's first row is the bottom one.
  for (int y = 0; y < picture.height / 2; ++y) {
    std::swap_ranges(picture.at(0, y), picture.at(0, y + 1), picture.at(0, picture.height - 1 - y));
  }
  return picture;
}

}  // namespace aqp
