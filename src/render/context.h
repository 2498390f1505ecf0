// An OpenGL ES 3 context that needs no display.
#pragma once

#include <string>

namespace aqp {

// Sets the environment that Mesa reads: no messages, and at most `threads` to rasterise.
// What the user has set stays. Call it once, before any thread is started.
void configure_driver(unsigned threads);

class Context {
 public:
  // Tries each real device, and then software. Throws Fault::io, saying what to install. Loading a
  // driver is slow, so this may run on another thread; the context is left current on none.
  Context();
  ~Context();
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  // For the calling thread. Every GL object must be gone before the context is.
  void make_current() const;
  // "llvmpipe (LLVM 15.0.6, 256 bits)"
  const std::string& renderer() const { return renderer_; }

 private:
  bool start(unsigned platform, void* native_display);

  void* display_ = nullptr;
  void* context_ = nullptr;
  std::string renderer_;
};

}  // namespace aqp
