// Nearest neighbours in a point cloud.
#pragma once

#include <memory>
#include <span>

#include "base/vectors.h"

namespace aqp {

// Ties go to the lowest index, so the answers do not depend on the shape of the tree.
class PointIndex {
 public:
  struct Neighbor {
    uint32_t index = none;
    float squared_distance = 0;
  };

  // Copies the points, which must be finite. Queries may come from any number of threads.
  explicit PointIndex(std::span<const vec3> points);
  ~PointIndex();

  // Fills `room` with the nearest points, nearest first, and returns the part that it filled: all
  // of it unless there are too few. A query that is one of the points finds itself.
  std::span<Neighbor> nearest(const vec3& query, std::span<Neighbor> room) const;
  // Its index is `none` if there are no points.
  Neighbor nearest(const vec3& query) const;

 private:
  struct Tree;
  std::unique_ptr<Tree> tree_;
};

}  // namespace aqp
