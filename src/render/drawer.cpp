#include "render/drawer.h"

#include "render/cloud_drawer.h"
#include "render/mesh_drawer.h"
#include "render/node_drawer.h"
#include "render/octree_drawer.h"
#include "render/patch_drawer.h"
#include "render/tetra_painter.h"

namespace aqp {

std::unique_ptr<Drawer> make_drawer(const Model& model, const Style& style) {
  const Sphere frame = sphere_around(model.bounds());
  if (const auto* patches = std::get_if<PatchModel>(&model.content)) {
    return make_patch_drawer(*patches, frame, style);
  }
  if (const auto* nodes = std::get_if<NodeModel>(&model.content)) {
    if (const auto* decoder = dynamic_cast<const catp::Decoder*>(nodes->decoder.get())) {
      return make_node_drawer(*nodes, make_tetra_painter(nodes->graph, *decoder, frame, style),
                              style);
    }
    const auto make_painter = nodes->graph.is_cloud ? make_layer_painter : make_piece_painter;
    return make_node_drawer(*nodes, make_painter(*nodes, frame, style), style);
  }
  if (const auto* octree = std::get_if<apo::OctreeModel>(&model.content)) {
    return make_octree_drawer(*octree, frame, style);
  }
  const Mesh& mesh = std::get<Mesh>(model.content);
  return mesh.is_cloud() ? make_cloud_drawer(mesh, frame, style)
                         : make_mesh_drawer(mesh, frame, style);
}

}  // namespace aqp
