#include "render/render.h"

#include <algorithm>

#include "base/parallel.h"
#include "render/canvas.h"
#include "view/node_cut.h"
#include "view/patch_cut.h"

namespace aqp {

Renderer::Renderer(uint64_t pixels) {
  configure_driver(thread_count(), pixels);
  context_ = std::async(thread_count() > 1 ? std::launch::async : std::launch::deferred,
                        [] { return Context(); });
}

void Renderer::render(const Model& model, std::span<const Camera> cameras, const Style& style,
                      Rgba background, Report& report,
                      const std::function<void(const Frame&)>& take) {
  std::optional<Stage> stage(std::in_place, report, "prepare");
  const std::unique_ptr<Drawer> drawer = make_drawer(model, style);
  stage.emplace(report, "context");
  context_.get().make_current();
  report.note("drawing with {}", name());
  const Canvas canvas(cameras.front().size, background, style.shade);

  stage.emplace(report, "render");
  uint64_t most_triangles = 0, most_resident = 0;
  for (size_t i = 0; i < cameras.size(); ++i) {
    stage->progress(static_cast<double>(i) / static_cast<double>(cameras.size()));
    const Frame frame = canvas.render(*drawer, cameras[i], sphere_around(model.bounds()));
    most_triangles = std::max(most_triangles, frame.cost.drawn.triangles);
    most_resident = std::max(most_resident, frame.cost.resident_bytes.value_or(0));
    take(frame);
  }
  if (most_triangles > style.target.triangles.value_or(UINT64_MAX)) {
    report.warn("drew {} triangles, not {}: the model has no coarser level", most_triangles,
                *style.target.triangles);
  }
  if (most_resident > style.cache_bytes) {
    report.warn("kept {} bytes on the GPU, above --cache: the model has no coarser level",
                most_resident);
  }
}

Detail detail_for(const std::function<std::vector<Camera>(const SourceInfo&)>& cameras,
                  const Style& style) {
  Detail detail;
  detail.keep_structure = true;
  const CutTarget target = style.target;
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
      least = std::min(least, camera.smallest_pixel_in({source.lo, source.hi}));
    }
    return least * target.tolerance.value_or(usual_detail_pixels);
  };
  return detail;
}

}  // namespace aqp
