#include "render/node_drawer.h"

#include <algorithm>

#include "base/parallel.h"
#include "view/node_cut.h"

namespace aqp {
namespace {

class NodeDrawer final : public Drawer {
 public:
  NodeDrawer(const NodeModel& model, std::unique_ptr<NodePainter> painter, const Style& style)
      : model_(model),
        painter_(std::move(painter)),
        style_(style),
        slots_(model.graph.nodes.size()) {}

  Primitives select(const Camera& camera) override {
    ++frame_;
    view_.camera = camera;
    CutRule rule = rule_for(model_.graph, camera, style_.target);
    rule.is_available = [&](uint32_t n) { return model_.has(n); };
    // A node's size is known only once it is decoded, so the budget comes down until they fit.
    constexpr double retreat = 0.85;
    for (uint64_t last = UINT64_MAX;;) {
      const uint64_t drawn = choose(rule);
      if (prepare(style_.cache_bytes)) break;
      if (drawn >= last) {
        prepare(UINT64_MAX);  // the roots are drawn in any case
        break;
      }
      last = drawn;
      rule.budget = static_cast<uint64_t>(retreat * static_cast<double>(drawn));
    }

    uint64_t count = 0;
    for (auto& [node, buffers] : view_.nodes) {
      buffers = slots_[node].buffers.get();
      slots_[node].last_used = frame_;
      count += drawn_primitives(model_.graph.nodes[node], view_.cut);
    }
    return model_.graph.is_cloud ? Primitives{.points = count} : Primitives{.triangles = count};
  }

  void upload() override {
    make_room();
    for (const auto& [node, buffers] : view_.nodes) {
      if (!std::exchange(slots_[node].is_resident, true)) buffers->upload();
    }
  }

  void draw(const Scene& scene) override { painter_->draw(scene, view_); }

  std::optional<uint64_t> resident_bytes() const override {
    uint64_t bytes = 0;
    for (const Slot& slot : slots_) bytes += slot.is_resident ? *slot.bytes : 0;
    return bytes;
  }

 private:
  struct Slot {
    std::unique_ptr<NodeBuffers> buffers;
    std::optional<uint64_t> bytes;  // outlasts the buffers
    bool is_resident = false;
    uint64_t last_used = 0;
  };

  // Returns the primitives that it would draw.
  uint64_t choose(const CutRule& rule) {
    view_.cut = select_cut(model_.graph, rule);
    view_.nodes.clear();
    uint64_t total = 0;
    for (uint32_t n = 0; n < slots_.size(); ++n) {
      if (!view_.cut[n] || !rule.counts(n)) continue;
      const uint64_t count = drawn_primitives(model_.graph.nodes[n], view_.cut);
      if (count != 0) view_.nodes.push_back({n, nullptr});
      total += count;
    }
    return total;
  }

  // Gives the chosen nodes their buffers, unless it finds that they need more than `room`.
  bool prepare(uint64_t room) {
    std::vector<uint32_t> missing;
    uint64_t known = 0;
    for (const NodeView::Drawn& drawn : view_.nodes) {
      known += slots_[drawn.node].bytes.value_or(0);
      if (!slots_[drawn.node].buffers) missing.push_back(drawn.node);
    }
    const size_t batch_size = 8 * size_t{thread_count()};
    for (std::span<const uint32_t> left = missing; known <= room && !left.empty();) {
      const auto batch = left.first(std::min(batch_size, left.size()));
      left = left.subspan(batch.size());
      const auto decode = [&](size_t i) {
        slots_[batch[i]].buffers = painter_->prepare(batch[i], model_.payloads[batch[i]]);
      };
      parallel_for(batch.size(), decode, 1);
      for (const uint32_t n : batch) {
        Slot& slot = slots_[n];
        if (!slot.bytes) known += slot.bytes.emplace(slot.buffers->bytes());
      }
    }
    return known <= room;
  }

  // Drops the longest unused, until the rest fit the cache.
  void make_room() {
    std::vector<Slot*> idle;
    uint64_t bytes = 0;
    for (Slot& slot : slots_) {
      if (!slot.buffers) continue;
      bytes += *slot.bytes;
      if (slot.last_used != frame_) idle.push_back(&slot);
    }
    std::ranges::stable_sort(idle, {}, &Slot::last_used);
    for (Slot* slot : idle) {
      if (bytes <= style_.cache_bytes) break;
      bytes -= *slot->bytes;
      slot->buffers.reset();
      slot->is_resident = false;
    }
  }

  const NodeModel& model_;
  std::unique_ptr<NodePainter> painter_;
  Style style_;
  std::vector<Slot> slots_;  // for each node
  uint64_t frame_ = 0;
  NodeView view_;
};

}  // namespace

std::unique_ptr<Drawer> make_node_drawer(const NodeModel& model,
                                         std::unique_ptr<NodePainter> painter, const Style& style) {
  return std::make_unique<NodeDrawer>(model, std::move(painter), style);
}

}  // namespace aqp
