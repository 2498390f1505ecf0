// The cut of a multi-triangulation that a viewer needs (Ponchio and Dellepiane, "Multiresolution
// and fast decompression for optimal web-based rendering", section 3.1).
#pragma once

#include <span>

#include "mesh/node_graph.h"
#include "view/camera.h"
#include "view/cut_target.h"

namespace aqp {

// How large the detail that the node adds may look from `eye`, in pixels. With nested spheres and
// monotone errors, it is never more than its parents'.
double screen_error(const Node& node, const dvec3& eye, double focal_length);

// For a viewer at `eye` who looks all around, through the default lens.
NodeCut cut_around(const NodeGraph& graph, const dvec3& eye, const CutTarget& target);

// What is out of view stays coarse, and does not count against the budget.
CutRule rule_for(const NodeGraph& graph, const Camera& camera, const CutTarget& target);

// Those that any of the cameras' cuts has.
NodeCut nodes_worth_reading(const NodeGraph& graph, std::span<const Camera> cameras,
                            const CutTarget& target);

}  // namespace aqp
