// Closest points and rays on a triangle mesh.
#pragma once

#include <limits>
#include <memory>

#include "mesh/mesh.h"

namespace aqp {

// Embree only narrows the search. Distances are ours, and ties go to the lowest triangle, so the
// answers depend on neither the threads nor the processor that built the tree.
class SurfaceIndex {
 public:
  struct Nearest {
    SurfacePoint point;  // its triangle is `none` if nothing qualified
    vec3 position{0};
    float squared_distance = std::numeric_limits<float>::infinity();
  };

  // `mesh` must outlive this. Queries are in its local coordinates, from any number of threads.
  explicit SurfaceIndex(const Mesh& mesh);
  ~SurfaceIndex();

  // A `hint`, some triangle near the answer, makes the search faster and does not change it.
  Nearest nearest(const vec3& query, uint32_t hint = none) const;
  // Among triangles within `radius` whose front is towards `direction`: the right side of a thin
  // wall, where the nearest point of all may be on the other.
  Nearest nearest_facing(const vec3& query, const vec3& direction, float radius) const;
  // Casts rays from `query` along and against the unit `direction`, as far as `radius`. They pass
  // through triangles whose front is not towards `direction`.
  Nearest cast_facing(const vec3& query, const vec3& direction, float radius) const;

 private:
  struct Scene;
  std::unique_ptr<Scene> scene_;
};

// The weights of b and c for the point of triangle abc that is closest to `query`.
vec2 closest_in_triangle(const vec3& query, const vec3& a, const vec3& b, const vec3& c);

}  // namespace aqp
