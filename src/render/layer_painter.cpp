// Draws a layered cloud (Gobbetti and Marton, "Layered Point Clouds"). A node's splats are made to
// close the gaps among its own points, and shrink as the layers above and below fill those.
#include <algorithm>
#include <cmath>

#include "render/drawer.h"
#include "render/node_painter.h"
#include "render/splat_buffers.h"

namespace aqp {
namespace {

struct LayerBuffers final : NodeBuffers {
  LayerBuffers(std::vector<Splat> made, bool has_color)
      : radius(median_radius(made)), shows_color(has_color), splats(std::move(made)) {}

  uint64_t bytes() const override { return splats.count() * sizeof(Splat); }
  void upload() override { splats.upload(); }

  double radius;  // within the frame
  bool shows_color;
  SplatBuffers splats;
};

const LayerBuffers& layer_of(const NodeView::Drawn& drawn) {
  return dynamic_cast<const LayerBuffers&>(*drawn.buffers);
}

// Densities are inverse squares of the radius that closes the gaps, so that layers add up.
struct Coverage {
  double own = 0;
  double with_ancestors = 0;
  double densest = 0;     // anywhere under the node
  double widest_gap = 0;  // where its descendants are left out, as an angle at the eye
};

class LayerPainter final : public NodePainter {
 public:
  LayerPainter(const NodeModel& cloud, const Sphere& frame, Shade shade)
      : cloud_(cloud), frame_(frame), shade_(shade) {}

  std::unique_ptr<NodeBuffers> prepare(uint32_t node, ByteSpan payload) const override {
    const Mesh points = cloud_.decoder->decode(cloud_.graph, node, payload).mesh;
    std::vector<Splat> splats = make_splats(points, frame_, shade_);
    if (shade_ != Shade::color) {
      for (Splat& splat : splats) splat.color = node_color(cloud_.graph, node, shade_);
    }
    return std::make_unique<LayerBuffers>(std::move(splats),
                                          shade_ == Shade::color && !points.colors.empty());
  }

  void draw(const Scene& scene, const NodeView& view) override {
    if (view.nodes.empty()) return;
    if (!program_) program_.emplace(ProgramSpec{programs::splats, paint_for(shade_)});
    scene.apply(*program_,
                layer_of(view.nodes[0]).shows_color ? Lighting::gentle : Lighting::sculpting);
    const std::vector<Coverage> coverage = measure_coverage(view);
    for (const NodeView::Drawn& drawn : view.nodes) {
      const Coverage& c = coverage[drawn.node];
      const double scale = c.own > 0 ? std::sqrt(c.own / c.densest) : 1;
      layer_of(drawn).splats.draw(*program_, static_cast<float>(scale),
                                  static_cast<float>(c.widest_gap));
    }
  }

 private:
  std::vector<Coverage> measure_coverage(const NodeView& view) const {
    const std::vector<Node>& nodes = cloud_.graph.nodes;
    std::vector<Coverage> coverage(nodes.size());
    for (const NodeView::Drawn& drawn : view.nodes) {
      const double radius = layer_of(drawn).radius;
      if (radius > 0) coverage[drawn.node].own = 1 / (radius * radius);
    }
    for (size_t n = 0; n < nodes.size(); ++n) {
      const double above =
          nodes[n].parents.empty() ? 0 : coverage[nodes[n].parents[0]].with_ancestors;
      coverage[n].densest = coverage[n].with_ancestors = coverage[n].own + above;
    }
    for (size_t n = nodes.size(); n-- > 0;) {
      Coverage& c = coverage[n];
      const Sphere& bounds = nodes[n].bounds;
      if (!view.cut[n] && c.with_ancestors > 0 && view.camera.may_see(nodes[n].reach)) {
        const double distance =
            std::max(glm::distance(view.camera.eye, bounds.center), bounds.radius);
        if (distance > 0) c.widest_gap = frame_.radius / (std::sqrt(c.with_ancestors) * distance);
      }
      for (const uint32_t parent : nodes[n].parents) {
        coverage[parent].densest = std::max(coverage[parent].densest, c.densest);
        coverage[parent].widest_gap = std::max(coverage[parent].widest_gap, c.widest_gap);
      }
    }
    return coverage;
  }

  const NodeModel& cloud_;
  Sphere frame_;
  Shade shade_;
  std::optional<gl::Program> program_;
};

}  // namespace

std::unique_ptr<NodePainter> make_layer_painter(const NodeModel& cloud, const Sphere& frame,
                                                const Style& style) {
  return std::make_unique<LayerPainter>(cloud, frame, style.shade);
}

}  // namespace aqp
