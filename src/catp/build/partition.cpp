#include "catp/build/partition.h"

#include <algorithm>

#include "geometry/morton.h"

namespace aqp::catp {
namespace {

// However few its triangles, a model gets about 500 steps along its longest side.
constexpr int least_depth = 3;

bool is_in_cube(const ivec3& point) {
  return glm::clamp(point, 0, cube_side) == point;
}

// The lowest bit in a diamond's centre is half the side of its cube. It is set in three coordinates
// of a cube's centre, in two of a face's, and in one of an edge's.
std::vector<ivec3> parents_of(const ivec3& center) {
  const int bits = center.x | center.y | center.z;
  const int half = bits & -bits;
  std::vector<ivec3> parents;
  for (int axis = 0; axis < 3; ++axis) {
    if ((center[axis] & half) != 0) continue;
    for (const int step : {-half, half}) parents.emplace_back(center)[axis] += step;
  }
  if (!parents.empty() || half == cube_side / 2) return parents;
  // Those of its corners that are the middles of edges of the cube above.
  for (int corner = 0; corner < 8; ++corner) {
    const ivec3 at = center + half * (2 * (ivec3(corner, corner >> 1, corner >> 2) & 1) - 1);
    const ivec3 odd = at / (2 * half) & 1;
    if (odd.x + odd.y + odd.z == 1) parents.push_back(at);
  }
  return parents;
}

}  // namespace

glm::dvec4 outer_weights(const dvec3& place) {
  const dvec3 along = place / double{weight_sum * cube_side} + dvec3(2, 1, 0);
  return {4 - along.x, along.x - along.y, along.y - along.z, along.z};
}

Path deepest_path(const dvec3& place) {
  glm::dvec4 weights = outer_weights(place);
  Path path = 1;
  for (int bisection = 0; bisection < deepest - outer_depth; ++bisection) {
    const int far = 3 - bisection % 3;
    const double toward_first = weights[0] - weights[far];
    const int side = toward_first > 0 ? 0 : 1;
    weights = half_weights(weights, far, side, toward_first);
    path = 2 * path + static_cast<Path>(side);
  }
  return path;
}

Partition::Partition(std::vector<Path> samples, size_t most_samples) {
  std::ranges::sort(samples);
  const Tetrahedron outer = tetrahedron_at(1);
  split_overfull(outer, samples, most_samples);

  branches_.push_back({outer, outer.far_end()});
  for (size_t b = 0; b < branches_.size(); ++b) {
    const Tetrahedron whole = branches_[b].tetrahedron;
    const int depth = depth_of(whole.path);
    if (depth >= 0 && (depth == deepest || !is_split(whole.center()))) continue;
    branches_[b].halves = static_cast<uint32_t>(branches_.size());
    for (const Tetrahedron& half : {whole.half(0), whole.half(1)}) {
      branches_.push_back({half, half.far_end()});
    }
  }
}

bool Partition::is_split(const ivec3& center) const {
  return is_in_cube(center) && split_.contains(morton_code(center));
}

void Partition::split_overfull(const Tetrahedron& tetrahedron, std::span<const Path> samples,
                               size_t most) {
  const int depth = depth_of(tetrahedron.path);
  if (depth == deepest || (depth >= least_depth && samples.size() <= most)) return;
  if (depth >= 0) split(tetrahedron.center());
  const Path second = (2 * tetrahedron.path + 1) << (deepest - depth - 1);
  const auto middle = std::ranges::lower_bound(samples, second);
  split_overfull(tetrahedron.half(0), {samples.begin(), middle}, most);
  split_overfull(tetrahedron.half(1), {middle, samples.end()}, most);
}

void Partition::split(const ivec3& center) {
  if (!is_in_cube(center) || !split_.insert(morton_code(center)).second) return;
  for (const ivec3& parent : parents_of(center)) split(parent);
}

}  // namespace aqp::catp
