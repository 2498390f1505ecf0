// An OpenGL ES 3 context that needs no display.
#pragma once

#include <cstdint>
#include <string>

namespace aqp {

// Sets the environment that Mesa reads, to suit a run that draws `pixels` in all on at most
// `threads`, and prints nothing. What the user has set stays. Call it before any thread is started.
void configure_driver(unsigned threads, uint64_t pixels);

// It lasts as long as the process: taking a driver down is slow, and of no use just before the end.
class Context {
 public:
  // Tries each real device, and then software. Throws Fault::io, saying what to install. Loading a
  // driver is slow, so this may run on another thread; the context is left current on none.
  Context();

  // For the calling thread.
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
