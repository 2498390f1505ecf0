// From a piece, whose corners and triangles have attributes, to a batch, where only vertices do.
#pragma once

#include "bmt/nexus/corto.h"
#include "mesh/node_graph.h"

namespace aqp::nexus {

// Splits a vertex wherever its corners differ in UV or colour, or belong to one triangle. Vertex,
// triangle and material colours become one, if `has_colors`. A vertex that is split and has no
// normal gets that of all its triangles, so that the seam does not show in the shading.
Batch split_into_batch(const Mesh& mesh, std::span<const NodePatch> patches, bool has_colors);

}  // namespace aqp::nexus
