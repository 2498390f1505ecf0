#pragma once

#include "catp/decode.h"
#include "render/node_painter.h"

namespace aqp {

// Draws a .catp from its eight bytes a vertex, which the vertex shader dequantises. `graph` and
// `decoder` must outlive the painter.
std::unique_ptr<NodePainter> make_tetra_painter(const NodeGraph& graph,
                                                const catp::Decoder& decoder, const Sphere& frame,
                                                const Style& style);

}  // namespace aqp
