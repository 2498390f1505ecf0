#include "support/catch.h"

#include "render/stream.h"

#include <algorithm>

#include "apo/build.h"
#include "aqp/pack.h"
#include "base/random.h"
#include "bmt/build/encode.h"
#include "catp/build/encode.h"
#include "container/writer.h"
#include "p3dw/encode.h"
#include "param/parameterize.h"
#include "render/canvas.h"
#include "render/render.h"
#include "support/context.h"
#include "support/shapes.h"

using namespace aqp;

namespace {

Container encode_blob(Codec codec) {
  Report unheard;
  Mesh mesh = test::blob(5);
  switch (codec) {
    case Codec::aqp:
      return pack(param::parameterize(std::move(mesh), {}, unheard), {}, {}, unheard);
    case Codec::bmt:
      return bmt::encode(std::move(mesh), {.node_primitives = 500}, unheard);
    case Codec::p3dw:
      return p3dw::encode(std::move(mesh), {}, unheard).file;
    case Codec::catp:
      return catp::encode(std::move(mesh), {.fragment = 256}, unheard);
    case Codec::apo:
      return apo::build(std::move(mesh), {.triangles = 200, .depth = 5}, unheard);
  }
  return {};
}

// Gives a Stream what it wants, a few chunks at a time and in no order.
class Screening {
 public:
  Screening(Codec codec, const Style& style) : style_(style), container_(encode_blob(codec)) {
    test::use_context();
    MemorySink sink;
    write_container(container_, sink);
    file_.assign(sink.bytes().begin(), sink.bytes().end());
    stream_.emplace(file_, style);
  }

  Camera camera(ViewAngles angles, double zoom = 1) const {
    return orbit(box(), {ivec2(96), zoom}, angles, 1).front();
  }

  // Every frame until the view is refined.
  std::vector<Frame> watch(const Camera& camera) {
    std::vector<Frame> frames;
    for (int steps = 0; steps < 1000; ++steps) {
      std::vector<uint32_t> wants = stream_->wants(camera);
      if (stream_->drawer()) frames.push_back(draw(*stream_->drawer(), camera));
      if (stream_->is_refined()) return frames;
      Scheduler::Progress progress;
      for (size_t count = (wants.size() + 2) / 3; count != 0; --count) {
        std::swap(wants[random_.below(static_cast<uint32_t>(wants.size()))], wants.back());
        progress.arrivals.push_back({wants.back(), container_.chunks[wants.back()].payload});
        wants.pop_back();
      }
      stream_->receive(std::move(progress));
      if (const auto job = stream_->take_job(false)) {
        job();
        stream_->finish_job();
      }
    }
    FAIL("the view is never refined");
    return frames;
  }

  Frame from_the_file(const Camera& camera) const {
    MemorySource source(file_);
    Report unheard;
    const Shoot shoot{[&](const SourceInfo&) { return std::vector{camera}; }, style_, {}, {}};
    const Model model = open_model(source, {}, detail_for(shoot), unheard);
    return draw(*make_drawer(model, style_), camera);
  }

 private:
  Box box() const { return {container_.header.source.lo, container_.header.source.hi}; }
  Frame draw(Drawer& drawer, const Camera& camera) const {
    return Canvas(camera.size, Rgba(255), style_.shade)
        .render(drawer, camera, sphere_around(box()));
  }

  Style style_;
  Container container_;
  Bytes file_;
  std::optional<Stream> stream_;
  Random random_{1};
};

}  // namespace

TEST_CASE("in whatever order its chunks come, a stream ends with the file's picture") {
  const Codec codec = GENERATE(Codec::aqp, Codec::bmt, Codec::p3dw, Codec::catp, Codec::apo);
  CAPTURE(codec);
  Screening screening(codec, {});
  const Camera camera = screening.camera({20, 10}, 2);
  const std::vector<Frame> frames = screening.watch(camera);
  CHECK((frames.front().picture.pixels != frames.back().picture.pixels));
  CHECK((frames.back().picture.pixels == screening.from_the_file(camera).picture.pixels));
}

TEST_CASE("nodes keep to the cache and the budget as the camera turns, and no frame has a crack") {
  const Codec codec = GENERATE(Codec::bmt, Codec::catp);
  CAPTURE(codec);
  Style style{.shade = Shade::facing, .target = {.tolerance = 0}};
  const FrameCost all = [&] {
    Screening unbounded(codec, style);
    return unbounded.from_the_file(unbounded.camera({0, 0})).cost;
  }();
  if (GENERATE(false, true)) {
    style.cache_bytes = all.resident_bytes.value() / 2;
  } else {
    style.target.triangles = all.drawn.triangles / 2;
  }

  Screening screening(codec, style);
  for (const double azimuth : {0, 120, 240}) {
    const std::vector<Frame> frames = screening.watch(screening.camera({azimuth, 0}, 3));
    for (const Frame& frame : frames) {
      CHECK(frame.cost.resident_bytes <= style.cache_bytes);
      CHECK(frame.cost.drawn.triangles <= style.target.triangles.value_or(UINT64_MAX));
      CHECK(std::ranges::min(frame.picture.pixels) == 255);  // back faces are red
    }
    CHECK(frames.back().cost.drawn.triangles > all.drawn.triangles / 16);
  }
}
