#pragma once

#include "render/drawer.h"
#include "render/node_painter.h"

namespace aqp {

// Draws the cut that the camera calls for, among the nodes that have been read. It is coarser where
// it would pass the triangle budget, or Style::cache_bytes. Nodes stay on the GPU until that is
// full, and then the longest unused go. `model` must outlive the drawer.
std::unique_ptr<Drawer> make_node_drawer(const NodeModel& model,
                                         std::unique_ptr<NodePainter> painter, const Style& style);

}  // namespace aqp
