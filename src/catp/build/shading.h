// The normals and colours of a model's vertices. Each is a sum over triangles that may lie in any
// of its fragments, so the parts of the sums are sorted by position, added, and sent back.
//
// That also mends rips. A glTF splits vertices along its seams, and an STL everywhere; each side
// would be rounded and simplified in its own way, and the surface would crack. So vertices at one
// position are welded if they are on open edges. Those of a closed surface stay apart.
#pragma once

#include <atomic>

#include "catp/build/bins.h"
#include "geometry/bake.h"
#include "geometry/fragment.h"
#include "mesh/grid.h"

namespace aqp::catp {

// The three steps come in order. Within each, any thread may take any number.
class Shading {
 public:
  // `look` is that of the whole model, or null if there is nothing to bake. It must outlive this.
  Shading(const SourceInfo& source, const SurfaceColor* look, Spill& spill, uint64_t memory);

  void add(uint32_t fragment_number, Fragment fragment);

  uint32_t group_count() const { return group_count_; }
  void sum(uint32_t group);
  uint64_t welded_vertices() const { return welded_; }

  // Gives each vertex a colour, a unit normal or zero at a crease, and the id of what it is welded
  // to. A normal that the source has is kept.
  void apply(uint32_t fragment_number, Fragment& fragment);

 private:
  Grid places_;
  uint32_t group_count_;
  const SurfaceColor* look_;
  Bins parts_;    // by group
  Bins results_;  // by fragment
  std::atomic<uint64_t> welded_ = 0;
};

}  // namespace aqp::catp
