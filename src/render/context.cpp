#include "render/context.h"

#include <array>
#include <cstdlib>
#include <vector>

#include <dlfcn.h>
#include <epoxy/egl.h>
#include <pwd.h>
#include <unistd.h>

#include "base/error.h"

namespace aqp {
namespace {

// libepoxy aborts if it lacks one of these when a function is first called.
bool has_libraries() {
  return dlopen("libEGL.so.1", RTLD_LAZY) != nullptr &&
         dlopen("libGLESv2.so.2", RTLD_LAZY) != nullptr;
}

bool has_client_extension(const char* name) {
  return epoxy_has_egl_extension(EGL_NO_DISPLAY, name);
}

std::vector<EGLDeviceEXT> real_devices() {
  std::vector<EGLDeviceEXT> devices(16);
  EGLint count = 0;
  if (has_client_extension("EGL_EXT_platform_device")) {
    eglQueryDevicesEXT(static_cast<EGLint>(devices.size()), devices.data(), &count);
  }
  devices.resize(static_cast<size_t>(count));
  std::erase_if(devices, [](EGLDeviceEXT device) {
    const char* extensions = eglQueryDeviceStringEXT(device, EGL_EXTENSIONS);
    return epoxy_extension_in_string(extensions, "EGL_MESA_device_software");
  });
  return devices;
}

// Servers often run with no home, and Mesa then complains on standard error.
bool can_cache_shaders() {
  for (const char* variable : {"MESA_SHADER_CACHE_DIR", "XDG_CACHE_HOME"}) {
    if (const char* folder = std::getenv(variable)) return access(folder, W_OK) == 0;
  }
  // Mesa takes the home from the user database, whatever HOME says.
  const passwd* user = getpwuid(getuid());
  if (user == nullptr) return false;
  const std::string cache = std::string(user->pw_dir) + "/.cache";
  return access(access(cache.c_str(), F_OK) == 0 ? cache.c_str() : user->pw_dir, W_OK) == 0;
}

}  // namespace

void configure_driver(unsigned threads, uint64_t pixels) {
  const auto suggest = [](const char* name, const std::string& value) {
    setenv(name, value.c_str(), 0);
  };
  suggest("EGL_LOG_LEVEL", "fatal");
  if (!can_cache_shaders()) suggest("MESA_SHADER_CACHE_DISABLE", "true");
  // With no threads of its own, llvmpipe rasterises on ours.
  suggest("LP_NUM_THREADS", std::to_string(threads == 1 ? 0 : threads));
  // Unoptimised, llvmpipe's shaders compile in half the time and run 40% slower, with the same
  // result. Optimising pays from about here.
  constexpr uint64_t pixels_worth_optimising = 1 << 20;
  // Filtering textures in floats compiles sooner than doing it in bytes, and runs as fast.
  suggest("GALLIVM_PERF",
          pixels < pixels_worth_optimising ? "no_aos_sampling,nopt" : "no_aos_sampling");
}

Context::Context() {
  if (has_libraries() && has_client_extension("EGL_EXT_platform_base")) {
    for (EGLDeviceEXT device : real_devices()) {
      if (start(EGL_PLATFORM_DEVICE_EXT, device)) return;
    }
    if (start(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY)) return;
  }
  // The model is not to blame.
  blaming("EGL", [] {
    fail(Fault::io,
         "no usable driver; install the packages libegl1, libegl-mesa0, libgles2 and "
         "libgl1-mesa-dri");
  });
}

bool Context::start(unsigned platform, void* native_display) {
  static constexpr std::array wanted_config{EGL_SURFACE_TYPE, 0, EGL_RENDERABLE_TYPE,
                                            EGL_OPENGL_ES3_BIT, EGL_NONE};
  static constexpr std::array wanted_context{EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
  display_ = eglGetPlatformDisplayEXT(platform, native_display, nullptr);
  if (display_ == EGL_NO_DISPLAY || !eglInitialize(display_, nullptr, nullptr)) return false;
  EGLConfig config = nullptr;
  EGLint count = 0;
  eglChooseConfig(display_, wanted_config.data(), &config, 1, &count);
  context_ = count > 0 ? eglCreateContext(display_, config, EGL_NO_CONTEXT, wanted_context.data())
                       : EGL_NO_CONTEXT;
  if (context_ == EGL_NO_CONTEXT ||
      !eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context_)) {
    eglTerminate(display_);
    return false;
  }
  renderer_ = reinterpret_cast<const char*>(glGetString(GL_RENDERER));
  eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  return true;
}

void Context::make_current() const {
  if (!eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context_)) {
    fail(Fault::io, "the EGL driver lost its context (error {:#x}); try again", eglGetError());
  }
}

}  // namespace aqp
