// What a codec does to have its nodes drawn by render/node_drawer.
#pragma once

#include <span>

#include "mesh/piece.h"
#include "render/scene.h"

namespace aqp {

// One node as the GPU takes it. Only upload, and the destructor after it, need the context.
class NodeBuffers {
 public:
  NodeBuffers() = default;
  virtual ~NodeBuffers() = default;
  NodeBuffers(const NodeBuffers&) = delete;
  NodeBuffers& operator=(const NodeBuffers&) = delete;

  // What it takes on the GPU.
  virtual uint64_t bytes() const = 0;
  // Called once, before it is first drawn. It may then let go of its copy in memory.
  virtual void upload() = 0;
};

struct NodeView {
  struct Drawn {
    uint32_t node;
    NodeBuffers* buffers;  // as the painter made them

    bool operator==(const Drawn&) const = default;
  };

  Camera camera;
  NodeCut cut;
  std::vector<Drawn> nodes;  // those in view that have a patch to draw, in order
};

class NodePainter {
 public:
  NodePainter() = default;
  virtual ~NodePainter() = default;
  NodePainter(const NodePainter&) = delete;
  NodePainter& operator=(const NodePainter&) = delete;

  // On any thread, several at once, and with no context.
  virtual std::unique_ptr<NodeBuffers> prepare(uint32_t node, ByteSpan payload) const = 0;
  // Each patch that is_drawn_in(view.cut), as Drawer::draw does.
  virtual void draw(const Scene& scene, const NodeView& view) = 0;
};

// The colour of a node that has none of its own, or is not to show it.
inline Rgba node_color(const NodeGraph& graph, uint32_t node, Shade shade) {
  return shade == Shade::patches  ? patch_color(node)
         : shade == Shade::levels ? level_color(graph.nodes[node].level)
                                  : plain_color(shade);
}

// For any codec, through its Pieces. `model` must outlive them.
std::unique_ptr<NodePainter> make_piece_painter(const NodeModel& model, const Sphere& frame,
                                                const Style& style);
std::unique_ptr<NodePainter> make_layer_painter(const NodeModel& cloud, const Sphere& frame,
                                                const Style& style);

}  // namespace aqp
