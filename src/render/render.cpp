#include "render/render.h"

#include <algorithm>

#include "base/parallel.h"
#include "model/codecs.h"
#include "render/canvas.h"
#include "render/live_stream.h"
#include "view/node_cut.h"
#include "view/patch_cut.h"

namespace aqp {
namespace {

// Draws the frames of a shoot, and warns of the bounds that they passed.
class Studio {
 public:
  Studio(const Context& context, const Shoot& shoot, const SourceInfo& source, ivec2 size,
         Report& report)
      : shoot_(shoot), frame_(sphere_around({source.lo, source.hi})), report_(report) {
    context.make_current();
    report.note("drawing with {}", context.renderer());
    canvas_.emplace(size, shoot.background, shoot.style.shade);
  }

  Frame draw(Drawer& drawer, const Camera& camera) {
    Frame frame = canvas_->render(drawer, camera, frame_);
    most_triangles_ = std::max(most_triangles_, frame.cost.drawn.triangles);
    most_resident_ = std::max(most_resident_, frame.cost.resident_bytes.value_or(0));
    return frame;
  }

  void finish() {
    const Style& style = shoot_.style;
    if (most_triangles_ > style.target.triangles.value_or(UINT64_MAX)) {
      report_.warn("drew {} triangles, not {}: the model has no coarser level", most_triangles_,
                   *style.target.triangles);
    }
    if (most_resident_ > style.cache_bytes) {
      report_.warn("kept {} bytes on the GPU, above --cache: the model has no coarser level",
                   most_resident_);
    }
  }

 private:
  const Shoot& shoot_;
  Sphere frame_;
  Report& report_;
  std::optional<Canvas> canvas_;
  uint64_t most_triangles_ = 0;
  uint64_t most_resident_ = 0;
};

}  // namespace

Renderer::Renderer(uint64_t pixels) {
  configure_driver(thread_count(), pixels);
  context_ = std::async(thread_count() > 1 ? std::launch::async : std::launch::deferred,
                        [] { return Context(); });
}

void Renderer::render(const Model& model, const Shoot& shoot, Report& report) {
  const std::vector<Camera> cameras = shoot.cameras(model.source);
  std::optional<Stage> stage(std::in_place, report, "prepare");
  const std::unique_ptr<Drawer> drawer = make_drawer(model, shoot.style);
  stage.emplace(report, "context");
  Studio studio(context_.get(), shoot, model.source, cameras.front().size, report);

  stage.emplace(report, "render");
  for (size_t i = 0; i < cameras.size(); ++i) {
    stage->progress(static_cast<double>(i) / static_cast<double>(cameras.size()));
    shoot.take(studio.draw(*drawer, cameras[i]));
  }
  studio.finish();
}

StreamCost Renderer::stream(Download& download, double start, const StreamOptions& options,
                            const Shoot& shoot, Report& report) {
  Stage stage(report, "stream");
  LiveStream live(download, options.partial, shoot.style);
  Stream& stream = live.stream();
  const SourceInfo& source = stream.head().header.source;
  report_input(report, find_codec(stream.head().header.codec).name, stream.head().file_size,
               source);
  const std::vector<Camera> cameras = shoot.cameras(source);
  const bool waits = options.frames_per_second == 0;
  const auto elapsed = [&] { return download.now() - start; };

  StreamCost cost;
  // Keeps the stream going until `is_done`.
  const auto run = [&](const Camera& camera, const auto& is_done) {
    constexpr double glance = 0.002;
    for (;; live.wait(glance)) {
      const uint64_t bytes = live.traffic().bytes;
      if (std::exchange(cost.bytes, bytes) != bytes) cost.transfer_seconds = elapsed();
      if (cost.first_frame_bytes == 0 && stream.drawer()) cost.first_frame_bytes = bytes;
      live.update(camera, waits);
      if (is_done()) return;
    }
  };
  run(cameras[0], [&] {
    return cost.first_frame_bytes != 0 &&
           context_.wait_for(std::chrono::seconds(0)) != std::future_status::timeout;
  });
  Studio studio(context_.get(), shoot, source, cameras[0].size, report);
  // A frame that nobody will see still compiles the shaders while the rest is on its way.
  if (waits && stream.missing_bytes() != 0) {
    studio.draw(*stream.drawer(), cameras[0]);
    cost.first_frame_seconds = elapsed();
  }

  double due = 0;
  for (size_t i = 0; i < cameras.size(); ++i) {
    stage.progress(static_cast<double>(i) / static_cast<double>(cameras.size()));
    run(cameras[i], [&] { return stream.is_refined() || (!waits && elapsed() >= due); });
    if (!waits) due = elapsed() + 1 / options.frames_per_second;
    Frame frame = studio.draw(*stream.drawer(), cameras[i]);
    frame.cost.arrived = {elapsed(), cost.bytes, stream.is_refined()};
    if (cost.first_frame_seconds == 0) cost.first_frame_seconds = elapsed();
    if (!cost.refined_seconds && stream.is_refined()) cost.refined_seconds = elapsed();
    shoot.take(frame);
  }
  studio.finish();
  const Traffic traffic = live.traffic();
  cost.bytes = traffic.bytes;
  cost.requests = traffic.requests;
  return cost;
}

Detail detail_for(const Shoot& shoot) {
  Detail detail;
  detail.keep_structure = true;
  const CutTarget target = shoot.style.target;
  const auto cameras = shoot.cameras;
  detail.choose_levels = [=](const SourceInfo& source, const PatchModel& coarse) {
    return levels_worth_reading(coarse, cameras(source),
                                target.tolerance.value_or(usual_patch_edge_pixels));
  };
  detail.choose_nodes = [=](const SourceInfo& source, const NodeGraph& graph) {
    return nodes_worth_reading(graph, cameras(source), target);
  };
  detail.whole_triangles = target.triangles;
  detail.smallest_detail = [=](const SourceInfo& source) {
    double least = std::numeric_limits<double>::infinity();
    for (const Camera& camera : cameras(source)) {
      least = std::min(least, smallest_detail(camera, source, target));
    }
    return least;
  };
  return detail;
}

}  // namespace aqp
