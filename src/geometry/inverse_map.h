// From the abstract domain back to the mesh that was mapped onto it.
#pragma once

#include <memory>

#include "mesh/mesh.h"

namespace aqp {

class InverseMap {
 public:
  // `mesh` must have a parameterization, and outlive this. One that does not fit the mesh is
  // Fault::corrupt.
  explicit InverseMap(const Mesh& mesh);
  ~InverseMap();

  // Continuous across the domain's edges, and safe to call from many threads.
  SurfacePoint operator()(const DomainPoint& point) const;

 private:
  struct Index;
  std::unique_ptr<const Index> index_;
};

}  // namespace aqp
