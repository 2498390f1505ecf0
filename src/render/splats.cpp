#include "render/splats.h"

#include <algorithm>
#include <cmath>

#include <glm/matrix.hpp>

#include "base/parallel.h"
#include "geometry/morton.h"
#include "geometry/point_index.h"
#include "render/drawer.h"

namespace aqp {
namespace {

// Enough to fit a plane through a scanner's noise.
constexpr size_t neighbor_count = 12;
// Of the distance to the last neighbour. About six discs then lie over each place, which leaves
// e^-6 of a surface bare even where its points fell at random.
constexpr float reach = 0.7f;
// A stray point, far from all others, must not become a plate.
constexpr float most_times_median = 4;
// Within the frame. Points that are farther apart are no surface, and should show as points.
constexpr float largest_radius = 0.1f;

using Neighbors = std::span<const PointIndex::Neighbor>;

// The direction of least variance is the dominant one of the covariance's adjugate. That is
// near enough for shading, and keeps an eigensolver out of the drawers.
vec3 plane_normal(std::span<const vec3> points, Neighbors neighbors) {
  dvec3 mean(0);
  for (const auto& neighbor : neighbors) mean += points[neighbor.index];
  mean /= static_cast<double>(neighbors.size());
  glm::dmat3 c(0);
  for (const auto& neighbor : neighbors) {
    const dvec3 offset = dvec3(points[neighbor.index]) - mean;
    c += glm::outerProduct(offset, offset);
  }
  const glm::dmat3 adjugate(glm::cross(c[1], c[2]), glm::cross(c[2], c[0]), glm::cross(c[0], c[1]));
  int largest = 0;
  for (int k = 1; k < 3; ++k) largest = adjugate[k][k] > adjugate[largest][largest] ? k : largest;
  return normalize_or(adjugate * (adjugate * adjugate[largest]), glm::normalize(vec3(1)));
}

}  // namespace

float median_radius(std::span<const Splat> splats) {
  std::vector<float> radii;
  for (const Splat& splat : splats) {
    if (splat.radius > 0) radii.push_back(splat.radius);
  }
  if (radii.empty()) return 0;
  const auto median = radii.begin() + std::ssize(radii) / 2;
  std::nth_element(radii.begin(), median, radii.end());
  return *median;
}

std::vector<Splat> make_splats(const Mesh& cloud, const Sphere& frame, Shade shade) {
  // In this order, neighbours are near in memory, and on the screen.
  const std::vector<uint32_t> order =
      morton_order(cloud.positions, MortonCube::around(local_bounds(cloud), 1));
  std::vector<vec3> points(order.size());
  parallel_for(order.size(),
               [&](size_t i) { points[i] = within(frame, cloud.positions[order[i]]); });

  const PointIndex index(points);
  const bool shows_color = shade == Shade::color && !cloud.colors.empty();
  std::vector<Splat> splats(points.size());
  parallel_for(points.size(), [&](size_t i) {
    std::array<PointIndex::Neighbor, neighbor_count + 1> room;
    const Neighbors neighbors = index.nearest(points[i], room);
    const vec3 given =
        cloud.normals.empty() ? vec3(0) : normalize_or(cloud.normals[order[i]], vec3(0));
    splats[i] = {points[i],
                 given != vec3(0) ? vec4(given, 1) : vec4(plane_normal(points, neighbors), 0),
                 shows_color ? cloud.colors[order[i]] : plain_color(shade),
                 reach * std::sqrt(neighbors.back().squared_distance)};
  });
  const float limit = std::min(most_times_median * median_radius(splats), largest_radius);
  for (Splat& splat : splats) splat.radius = std::min(splat.radius, limit);
  return splats;
}

}  // namespace aqp
