#include "render/node_drawer.h"

#include <algorithm>

#include "base/parallel.h"
#include "view/node_cut.h"

namespace aqp {

NodeDrawer::NodeDrawer(const NodeModel& model, std::unique_ptr<NodePainter> painter,
                       const Style& style)
    : model_(model),
      painter_(std::move(painter)),
      style_(style),
      slots_(model.graph.nodes.size()) {}

bool NodeDrawer::retreat(CutRule& rule, const std::function<bool(const NodeCut&)>& fits) const {
  constexpr double step = 0.85;
  for (uint64_t last = UINT64_MAX;;) {
    const NodeCut cut = select_cut(model_.graph, rule);
    if (fits(cut)) return true;
    uint64_t drawn = 0;
    for (uint32_t n = 0; n < cut.size(); ++n) {
      if (cut[n] && rule.counts(n)) drawn += drawn_primitives(model_.graph.nodes[n], cut);
    }
    if (drawn >= std::exchange(last, drawn)) return false;
    rule.budget = static_cast<uint64_t>(step * static_cast<double>(drawn));
  }
}

void NodeDrawer::look_at(const NodeCut& cut, const CutRule& rule) {
  view_.cut = cut;
  view_.nodes.clear();
  for (uint32_t n = 0; n < cut.size(); ++n) {
    if (cut[n] && rule.counts(n) && drawn_primitives(model_.graph.nodes[n], cut) != 0) {
      view_.nodes.push_back({n, nullptr});
    }
  }
}

// Gives the nodes in view their buffers, unless it finds that they need more than `room`. A node's
// size is known only once it is decoded.
bool NodeDrawer::prepare(uint64_t room) {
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

Primitives NodeDrawer::select(const Camera& camera) {
  ++frame_;
  view_.camera = camera;
  CutRule rule = rule_for(model_.graph, camera, style_.target);
  rule.budget = std::min(rule.budget, affordable_);
  rule.is_available = [&](uint32_t n) { return has(n); };
  const auto fits = [&](const NodeCut& cut) {
    look_at(cut, rule);
    return prepare(style_.cache_bytes);
  };
  if (!retreat(rule, fits)) prepare(UINT64_MAX);  // the roots are drawn in any case

  uint64_t count = 0;
  for (auto& [node, buffers] : view_.nodes) {
    buffers = slots_[node].buffers.get();
    slots_[node].last_used = frame_;
    count += drawn_primitives(model_.graph.nodes[node], view_.cut);
  }
  return model_.graph.is_cloud ? Primitives{.points = count} : Primitives{.triangles = count};
}

// Drops the longest unused, until the rest fit the cache.
void NodeDrawer::make_room() {
  std::vector<Slot*> idle;
  uint64_t bytes = 0;
  for (Slot& slot : slots_) {
    if (!slot.buffers) continue;
    bytes += slot.bytes.value();
    if (slot.last_used != frame_ && !slot.is_kept) idle.push_back(&slot);
  }
  std::ranges::stable_sort(idle, {}, &Slot::last_used);
  for (Slot* slot : idle) {
    if (bytes <= style_.cache_bytes) break;
    bytes -= slot->bytes.value();
    slot->buffers.reset();
    slot->is_resident = false;
  }
}

void NodeDrawer::upload() {
  make_room();
  for (const auto& [node, buffers] : view_.nodes) {
    if (!std::exchange(slots_[node].is_resident, true)) buffers->upload();
  }
}

std::optional<uint64_t> NodeDrawer::resident_bytes() const {
  uint64_t bytes = 0;
  for (const Slot& slot : slots_) bytes += slot.is_resident ? slot.bytes.value() : 0;
  return bytes;
}

// Nodes that have not been seen are taken to be as large, for their primitives, as those that have.
uint64_t NodeDrawer::estimate_bytes(const NodeCut& cut) const {
  uint64_t bytes = 0, unseen_primitives = 0, seen_bytes = 0, seen_primitives = 1;
  for (size_t n = 0; n < cut.size(); ++n) {
    const std::optional<uint64_t>& size = slots_[n].bytes;
    if (!size && !cut[n]) continue;
    (size ? seen_primitives : unseen_primitives) += model_.graph.nodes[n].primitives();
    seen_bytes += size.value_or(0);
    if (cut[n]) bytes += size.value_or(0);
  }
  return bytes + unseen_primitives * (seen_bytes / seen_primitives);
}

std::vector<uint32_t> NodeDrawer::lacking(const Camera& camera) {
  CutRule rule = rule_for(model_.graph, camera, style_.target);
  std::vector<std::pair<double, uint32_t>> found;
  retreat(rule, [&](const NodeCut& cut) {
    found.clear();
    for (uint32_t n = 0; n < cut.size(); ++n) {
      slots_[n].is_kept = cut[n];
      if (!cut[n] || has(n)) continue;
      found.emplace_back(-screen_error(model_.graph.nodes[n], camera.eye, camera.focal_length), n);
    }
    return estimate_bytes(cut) <= style_.cache_bytes;
  });
  affordable_ = rule.budget;
  std::ranges::sort(found);
  std::vector<uint32_t> nodes;
  nodes.reserve(found.size());
  for (const auto& [error, node] : found) nodes.push_back(node);
  return nodes;
}

void NodeDrawer::adopt(uint32_t node, std::unique_ptr<NodeBuffers> buffers) {
  Slot& slot = slots_[node];
  slot.bytes = buffers->bytes();
  slot.buffers = std::move(buffers);
  slot.is_resident = false;
  slot.last_used = frame_;
}

}  // namespace aqp
