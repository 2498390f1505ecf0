// Finds, for a place on the coarse mesh, how the source looks there.
#pragma once

#include "apo/octree.h"
#include "geometry/surface_color.h"
#include "geometry/surface_index.h"

namespace aqp::apo {

class Projector {
 public:
  // `source` must outlive this, and be wound consistently.
  explicit Projector(const Mesh& source);

  const Mesh& source() const { return source_; }
  const SurfaceIndex& index() const { return index_; }
  bool has_color() const { return has_color_; }
  // How many triangles or texels say something of their own.
  double detail_count() const;

  // Casts rays both ways along the unit `direction`, at the side of the source that faces that way
  // and is within `reach`. Past a border or through a hole, the nearest such place stands in.
  // Failing that, the normal is `direction`.
  Appearance project(const vec3& position, const vec3& direction, float reach) const;

 private:
  const Mesh& source_;
  bool has_color_;
  SurfaceIndex index_;
  SurfaceColor colors_;
  std::vector<std::array<vec3, 3>> normals_;
};

}  // namespace aqp::apo
