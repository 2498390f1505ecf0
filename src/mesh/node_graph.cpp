#include "mesh/node_graph.h"

#include <algorithm>
#include <queue>

#include "base/error.h"

namespace aqp {

void link(NodeGraph& graph) {
  std::vector<Node>& nodes = graph.nodes;
  for (Node& node : nodes) node.parents.clear();
  for (auto n = static_cast<uint32_t>(nodes.size()); n-- > 0;) {
    Node& node = nodes[n];
    node.reach = node.bounds;
    for (const NodePatch& patch : node.patches) {
      if (patch.child == none) continue;
      if (patch.child <= n || patch.child >= nodes.size() ||
          nodes[patch.child].level < node.level) {
        fail_damaged("node {} has a child that does not follow it", n);
      }
      Node& child = nodes[patch.child];
      if (child.parents.empty() || child.parents.back() != n) child.parents.push_back(n);
      node.reach = enclose(node.reach, child.reach);
      node.deviation = std::max(node.deviation, child.deviation);
      node.blur = std::max(node.blur, child.blur);
    }
  }
}

NodeCut select_cut(const NodeGraph& graph, const CutRule& rule) {
  const std::vector<Node>& nodes = graph.nodes;
  NodeCut cut(nodes.size());
  struct Waiting {
    uint32_t parents = 0;   // that are selected
    uint32_t last = none;   // of them
    uint64_t replaces = 0;  // primitives that count
  };
  std::vector<Waiting> waiting(nodes.size());
  std::priority_queue<std::pair<double, uint32_t>> candidates;
  uint64_t total = 0;

  const auto is_available = [&](uint32_t n) { return !rule.is_available || rule.is_available(n); };
  const auto take = [&](uint32_t n, uint64_t budget) {
    const bool counts = !rule.counts || rule.counts(n);
    const uint64_t after = total - waiting[n].replaces + (counts ? nodes[n].primitives() : 0);
    if (after > budget) return;
    total = after;
    cut[n] = true;
    for (const auto& [child, primitives] : nodes[n].patches) {
      if (child == none) continue;
      Waiting& state = waiting[child];
      if (counts) state.replaces += primitives;
      if (state.last == n) continue;
      state.last = n;
      if (++state.parents != nodes[child].parents.size() || !is_available(child)) continue;
      if (const double urgency = rule.urgency(child); urgency > 0) {
        candidates.emplace(urgency, ~child);  // the earlier of two equals comes first
      }
    }
  };

  for (uint32_t n = 0; n < nodes.size(); ++n) {
    if (nodes[n].parents.empty() && is_available(n)) take(n, UINT64_MAX);
  }
  while (!candidates.empty()) {
    const uint32_t n = ~candidates.top().second;
    candidates.pop();
    take(n, rule.budget);
  }
  return cut;
}

uint64_t drawn_primitives(const Node& node, const NodeCut& cut) {
  uint64_t count = 0;
  for (const NodePatch& patch : node.patches)
    count += patch.is_drawn_in(cut) ? patch.primitives : 0;
  return count;
}

uint64_t drawn_primitives(const NodeGraph& graph, const NodeCut& cut) {
  uint64_t count = 0;
  for (size_t n = 0; n < cut.size(); ++n)
    count += cut[n] ? drawn_primitives(graph.nodes[n], cut) : 0;
  return count;
}

}  // namespace aqp
