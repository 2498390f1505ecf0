// An almost isometric map from a closed mesh onto an abstract domain: section 4 of Gobbetti et al.,
// "Adaptive Quad Patches", which follows Pietroni, Tarini and Cignoni, "Almost Isometric Mesh
// Parameterization through Abstract Domains".
#pragma once

#include <optional>

#include "base/report.h"
#include "mesh/mesh.h"

namespace aqp::param {

// The edges of a tetrahedron.
inline constexpr uint32_t fewest_patches = 6;
inline constexpr uint32_t most_patches = 100'000;

struct Options {
  // Domain edges, to the nearest multiple of three; more if the topology needs them. Without it,
  // the number follows the shape.
  std::optional<uint32_t> patches;
};

// The same surface, wound outward, with a parameterization that flips no triangle. Triangles may
// have been split. A mesh that is not a closed manifold with some area is Fault::unsuitable.
Mesh parameterize(Mesh mesh, const Options& options, Report& report);

}  // namespace aqp::param
