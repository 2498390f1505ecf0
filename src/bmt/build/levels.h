// Builds a multi-triangulation or a layered cloud, level by level from the finest, in bounded
// memory (Ponchio and Dellepiane, "Multiresolution and fast decompression for optimal web-based
// rendering"). It knows no file format.
#pragma once

#include <functional>

#include "base/report.h"
#include "base/workshop.h"
#include "bmt/build/textures.h"
#include "geometry/fragment.h"
#include "mesh/grid.h"
#include "mesh/piece.h"

namespace aqp::bmt {

// A smaller node would be mostly outline.
inline constexpr uint32_t least_node_primitives = 256;

struct LevelOptions {
  Grid grid;  // that the format rounds positions to, and that joints are named on
  bool flat = false;
  uint32_t node_primitives = 0;  // the most in one node
  // Nodes may grow to this on a level whose triangles are too tangled to simplify in small ones.
  uint32_t tangled_node_primitives = 0;
};

// Makes a node's payload, on any thread. The piece is in the model's units and not yet rounded. It
// has no points if all of a cloud's cell have gone to coarser layers.
using NodeEncoder = std::function<Bytes(Piece piece, std::span<const NodePatch> patches)>;

struct Levels {
  NodeGraph graph;                      // not linked; it has one root, unless it is flat
  std::vector<Spill::Handle> payloads;  // for each node
};

// Takes the model's fragments out of the spill.
Levels build_levels(const FragmentedMesh& model, Textures& textures, const LevelOptions& options,
                    const NodeEncoder& encode, const Workshop& workshop, Report& report);

}  // namespace aqp::bmt
