#pragma once

#include "render/drawer.h"
#include "render/node_painter.h"

namespace aqp {

// Draws the cut that the camera calls for, among the nodes that have been read or adopted. It is
// coarser where it would pass the triangle budget, or Style::cache_bytes. Nodes stay on the GPU
// until that is full, and then the longest unused go.
class NodeDrawer final : public Drawer {
 public:
  // `model` must outlive it.
  NodeDrawer(const NodeModel& model, std::unique_ptr<NodePainter> painter, const Style& style);

  Primitives select(const Camera& camera) override;
  void upload() override;
  void draw(const Scene& scene) override { painter_->draw(scene, view_); }
  std::optional<uint64_t> resident_bytes() const override;

  // The rest is for a model whose nodes are still on their way.

  // Those that the camera's cut lacks, the largest on the screen first. The others of that cut are
  // kept until the next call.
  std::vector<uint32_t> lacking(const Camera& camera);
  const NodePainter& painter() const { return *painter_; }
  void adopt(uint32_t node, std::unique_ptr<NodeBuffers> buffers);

 private:
  struct Slot {
    std::unique_ptr<NodeBuffers> buffers;
    std::optional<uint64_t> bytes;  // outlasts the buffers
    bool is_resident = false;
    bool is_kept = false;
    uint64_t last_used = 0;
  };

  bool has(uint32_t node) const { return model_.has(node) || slots_[node].buffers; }
  // Lowers the rule's budget until its cut `fits`. False if even the roots do not.
  bool retreat(CutRule& rule, const std::function<bool(const NodeCut&)>& fits) const;
  void look_at(const NodeCut& cut, const CutRule& rule);
  bool prepare(uint64_t room);
  uint64_t estimate_bytes(const NodeCut& cut) const;
  void make_room();

  const NodeModel& model_;
  std::unique_ptr<NodePainter> painter_;
  Style style_;
  std::vector<Slot> slots_;           // for each node
  uint64_t affordable_ = UINT64_MAX;  // primitives, as lacking() last found
  uint64_t frame_ = 0;
  NodeView view_;
};

inline std::unique_ptr<Drawer> make_node_drawer(const NodeModel& model,
                                                std::unique_ptr<NodePainter> painter,
                                                const Style& style) {
  return std::make_unique<NodeDrawer>(model, std::move(painter), style);
}

}  // namespace aqp
