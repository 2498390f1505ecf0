#include "view/node_cut.h"

#include <algorithm>

namespace aqp {
namespace {

double urgency(const Node& node, const dvec3& eye, double focal_length, const CutTarget& target) {
  const double tolerance = target.tolerance.value_or(usual_detail_pixels);
  const double error = screen_error(node, eye, focal_length);
  if (tolerance == 0) return 1 + error;
  return error > tolerance ? error : 0;
}

}  // namespace

double screen_error(const Node& node, const dvec3& eye, double focal_length) {
  // From within the sphere any detail is too large, but the larger is still the more urgent.
  const double nearest = 1e-6 * node.reach.radius + std::numeric_limits<float>::min();
  const double distance = glm::distance(eye, node.reach.center) - node.reach.radius;
  return node.blur * focal_length / std::max(distance, nearest);
}

NodeCut cut_around(const NodeGraph& graph, const dvec3& eye, const CutTarget& target) {
  const double focal_length = Lens().focal_length();
  return select_cut(graph,
                    {[&](uint32_t n) { return urgency(graph.nodes[n], eye, focal_length, target); },
                     target.triangles.value_or(UINT64_MAX)});
}

CutRule rule_for(const NodeGraph& graph, const Camera& camera, const CutTarget& target) {
  return {[&graph, camera, target](uint32_t n) {
            const Node& node = graph.nodes[n];
            return camera.may_see(node.reach)
                       ? urgency(node, camera.eye, camera.focal_length, target)
                       : 0;
          },
          target.triangles.value_or(UINT64_MAX),
          [&graph, camera](uint32_t n) { return camera.may_see(graph.nodes[n].bounds); }};
}

NodeCut nodes_worth_reading(const NodeGraph& graph, std::span<const Camera> cameras,
                            const CutTarget& target) {
  NodeCut wanted(graph.nodes.size());
  for (const Camera& camera : cameras) {
    const NodeCut cut = select_cut(graph, rule_for(graph, camera, target));
    for (size_t n = 0; n < cut.size(); ++n) wanted[n] = wanted[n] || cut[n];
  }
  return wanted;
}

}  // namespace aqp
