// Any triangles to an oriented manifold with borders, moving no vertex by a visible amount.
#pragma once

#include "base/report.h"
#include "mesh/mesh.h"

namespace aqp {

struct Repairs {
  uint32_t stitched_vertices = 0;     // merged into another at the same place on a seam
  uint32_t degenerate_triangles = 0;  // removed
  uint32_t duplicate_triangles = 0;   // removed, whichever way they were wound
  uint32_t split_vertices = 0;        // added where fans met at a pinch or a non-manifold edge
  uint32_t rewound_triangles = 0;     // turned to agree with the majority of their component
  uint32_t tangled_triangles = 0;     // removed because no cut could free their edges

  // One line for each kind that happened.
  void tell(Report& report) const;
};

// Merges vertices on borders that are at one place, as glTF has them along every UV seam, and
// returns how many went. A closed surface that touches itself stays as it is. Vertices that fall
// out of use are not removed. A normal that no longer applies becomes zero.
uint32_t stitch_seams(Mesh& mesh);

// It starts with stitch_seams, and keeps to what that promises.
Repairs make_manifold(Mesh& mesh);

// If the mesh has normals, replaces those that are zero and negates those that face backwards.
void refresh_normals(Mesh& mesh);

}  // namespace aqp
