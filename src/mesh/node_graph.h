// The dependency graph of a multi-triangulation (Cignoni et al., "Batched Multi Triangulation").
//
// A node is a piece of surface that replaces coarser patches in its parents, and has their outline.
// Its own patches each name the child that would replace them in turn. So any set of nodes that
// holds the parents of its members is a seamless surface: a cut.
//
// In a layered cloud a node adds to its parents and replaces nothing: its points are a patch with
// no child, and each child hangs from an empty patch.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "mesh/sphere.h"

namespace aqp {

// For each node, whether it is selected.
using NodeCut = std::vector<bool>;

struct NodePatch {
  uint32_t child = none;
  uint32_t primitives = 0;  // triangles, or points

  bool is_drawn_in(const NodeCut& cut) const { return child == none || !cut[child]; }
};

// Places are relative to the model's origin, and lengths in its units.
struct Node {
  Sphere bounds;  // around its own geometry
  uint8_t level = 0;
  std::vector<NodePatch> patches;

  // Of the coarser surface that is drawn in its place when it is left out; unused in a root.
  float deviation = 0;  // its RMS distance from the finest
  float blur = 0;  // the largest detail that it can miss: half an edge, a texel, a gap of points

  // These two are filled in by link().
  Sphere reach;  // around the node and all its descendants
  std::vector<uint32_t> parents;

  uint64_t primitives() const {
    uint64_t count = 0;
    for (const NodePatch& patch : patches) count += patch.primitives;
    return count;
  }
};

// Parents come before their children, and at no higher level. A root is a node with no parents.
struct NodeGraph {
  std::vector<Node> nodes;
  bool is_cloud = false;
};

// Finds the parents, nests the spheres, and raises each node's errors to those of its descendants.
// Throws Fault::corrupt if the order above does not hold.
void link(NodeGraph& graph);

struct CutRule {
  // A node is wanted if this is positive, and the most urgent is taken first. It should not rise
  // from a parent to a child.
  std::function<double(uint32_t node)> urgency;
  // A node is passed over if the cut would then have more primitives than this.
  uint64_t budget = UINT64_MAX;
  // Whether a node's primitives count against the budget; all do if it is empty.
  std::function<bool(uint32_t node)> counts{};
  // Whether a node has arrived; all have if it is empty.
  std::function<bool(uint32_t node)> is_available{};
};

// The roots that are available are selected, whatever their urgency and the budget.
NodeCut select_cut(const NodeGraph& graph, const CutRule& rule);

// Of the patches that the cut draws.
uint64_t drawn_primitives(const Node& node, const NodeCut& cut);
uint64_t drawn_primitives(const NodeGraph& graph, const NodeCut& cut);

}  // namespace aqp
