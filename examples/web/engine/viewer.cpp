// What worker.js calls: aqp-render's scheduler, decoders and drawers, on one thread.
#include <cmath>
#include <cstdlib>

#include <emscripten.h>
#include <emscripten/html5.h>

#include "base/error.h"
#include "fetch_wire.h"
#include "render/canvas.h"
#include "render/names.h"
#include "render/stream.h"
#include "turntable.h"

// clang-format off
EM_JS(void, name_the_canvas, (), { specialHTMLTargets["!canvas"] = Module["canvas"]; })
EM_JS(void, resize_canvas, (int width, int height), {
  Object.assign(Module["canvas"], { width, height });
})
EM_JS(void, report_progress, (double fraction), { Module["reportProgress"](fraction); })
EM_JS(void, report_frame, (double primitives, double bytes, bool refined), {
  Module["reportFrame"](primitives, bytes, !!refined);
})
EM_JS(void, report_error, (const char* message), { Module["reportError"](UTF8ToString(message)); })
// clang-format on

namespace aqp::web {
namespace {

// What step() asks of its caller.
enum Needs : int { step_now = 1, step_soon = 2, frame = 4 };

// A phone has less to spare than a server.
constexpr uint64_t usual_triangles = 3'000'000;
constexpr uint64_t usual_cache_bytes = 256 << 20;

void start_context() {
  EmscriptenWebGLContextAttributes attributes;
  emscripten_webgl_init_context_attributes(&attributes);
  attributes.majorVersion = 2;
  attributes.antialias = attributes.depth = EM_FALSE;  // the Canvas has both
  name_the_canvas();
  const EMSCRIPTEN_WEBGL_CONTEXT_HANDLE context =
      emscripten_webgl_create_context("!canvas", &attributes);
  if (context <= 0) fail(Fault::unsupported, "this browser has no WebGL 2, or has it turned off");
  emscripten_webgl_make_context_current(context);
}

class Viewer {
 public:
  Viewer() {
    start_context();
    style_.target.triangles = usual_triangles;
    style_.cache_bytes = usual_cache_bytes;
  }

  void set(std::string_view name, const char* value) {
    const auto refuse = [&] {
      fail(Fault::usage, "'{}' will not do for the attribute {}", value, name);
    };
    const char* rest = value;
    const auto number = [&](double least, double most, char then = '\0') {
      char* end = nullptr;
      const double given = std::strtod(rest, &end);
      if (end == rest || *end != then || !(given >= least && given <= most)) refuse();
      rest = end + 1;
      return given;
    };
    const auto one_of = [&](const auto& choices) {
      for (const auto& [word, meaning] : choices) {
        if (word == value) return meaning;
      }
      refuse();
      return choices[0].second;
    };
    if (name == "view") table_.first = {number(-1e6, 1e6, ','), number(-1e6, 1e6)};
    if (name == "zoom") table_.lens.zoom = number(1e-3, 1e4);
    if (name == "up") table_.lens.up = one_of(up_axis_names);
    if (name == "shade") style_.shade = one_of(shade_names);
    if (name == "tolerance") style_.target.tolerance = number(0, 1e9);
    if (name == "triangles") style_.target.triangles = static_cast<uint64_t>(number(1, 1e12));
  }

  void look(ivec2 size, double density, const ViewAngles& turn, const dvec2& pan, double zoom) {
    // The pixels of a dense screen are too small to need antialiasing.
    constexpr double dense = 1.5;
    const int supersampling = density > dense || style_.shade == Shade::facing ? 1 : 2;
    if (size != table_.lens.size || supersampling != supersampling_) canvas_.reset();
    table_.lens.size = size;
    supersampling_ = supersampling;
    table_.zoomed = zoom;
    is_stale_ = true;
    if (!stream_) return;
    table_.turn(box(), turn);
    table_.pan(box(), pan);
  }

  int step() {
    Scheduler::Progress progress = scheduler_.step(0);
    if (progress.opening) stream_.emplace(*progress.opening, style_);
    if (!stream_) return scheduler_.is_due() ? step_now : step_soon;
    stream_->receive(std::move(progress));
    const Camera camera = table_.camera(box());
    std::vector<uint32_t> wants = stream_->wants(camera);
    const bool wants_other = wants != std::exchange(last_wants_, wants);
    if (wants_other) scheduler_.want(std::move(wants));
    tell_progress();

    const std::function<void()> job = stream_->take_job(false);
    if (job) {
      job();
      stream_->finish_job();
    }
    is_stale_ |= job || stream_->is_refined() != showed_refined_;
    return (job || wants_other || scheduler_.is_due() ? step_now : 0) |
           (scheduler_.is_idle() ? 0 : step_soon) | (is_stale_ && stream_->drawer() ? frame : 0);
  }

  void draw() {
    if (!canvas_) {
      resize_canvas(table_.lens.size.x, table_.lens.size.y);
      canvas_.emplace(table_.lens.size, Rgba(0), supersampling_);
    }
    const Camera camera = table_.camera(box());
    const Primitives drawn = canvas_->present(*stream_->drawer(), camera, sphere_around(box()));
    is_stale_ = false;
    showed_refined_ = stream_->is_refined();
    report_frame(static_cast<double>(drawn.triangles + drawn.points),
                 static_cast<double>(download_.traffic().bytes), showed_refined_);
  }

 private:
  Box box() const {
    const SourceInfo& source = stream_->head().header.source;
    return {source.lo, source.hi};
  }

  // Of what has been wanted since the view was last refined.
  void tell_progress() {
    const uint64_t bytes = download_.traffic().bytes;
    if (stream_->is_refined()) settled_bytes_ = bytes;
    const auto done = static_cast<double>(bytes - settled_bytes_);
    const auto missing = static_cast<double>(stream_->missing_bytes());
    report_progress(stream_->is_refined() ? 1 : done / (done + missing + 1));
  }

  Style style_;
  Turntable table_;
  int supersampling_ = 1;
  Download download_{make_fetch_wire()};
  Scheduler scheduler_{download_, {}};
  std::optional<Stream> stream_;
  std::optional<Canvas> canvas_;
  std::vector<uint32_t> last_wants_;
  uint64_t settled_bytes_ = 0;
  bool is_stale_ = true;
  bool showed_refined_ = false;
};

// After an error it does nothing more.
void with_viewer(const std::function<void(Viewer&)>& work) {
  static bool has_failed = false;
  if (std::exchange(has_failed, true)) return;
  try {
    static Viewer viewer;
    work(viewer);
    has_failed = false;
  } catch (const std::bad_alloc&) {
    report_error("out of memory; lower the attribute triangles");
  } catch (const std::exception& error) {
    report_error(error.what());
  }
}

}  // namespace

extern "C" {

// Before the first step.
EMSCRIPTEN_KEEPALIVE void set(const char* name, const char* value) {
  with_viewer([&](Viewer& viewer) { viewer.set(name, value); });
}

// As View in messages.d.ts.
EMSCRIPTEN_KEEPALIVE void look(int width, int height, double density, double azimuth,
                               double elevation, double right, double down, double zoom) {
  with_viewer([&](Viewer& viewer) {
    viewer.look({width, height}, density, {azimuth, elevation}, {right, down}, zoom);
  });
}

// Does a little of the fetching and decoding, and returns its Needs.
EMSCRIPTEN_KEEPALIVE int step() {
  int needs = 0;
  with_viewer([&](Viewer& viewer) { needs = viewer.step(); });
  return needs;
}

// Once a step has asked for a frame.
EMSCRIPTEN_KEEPALIVE void draw() {
  with_viewer([](Viewer& viewer) { viewer.draw(); });
}

}  // extern "C"

}  // namespace aqp::web
