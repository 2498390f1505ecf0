#include "view/patch_extents.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "base/disjoint_sets.h"
#include "base/parallel.h"

namespace aqp {
namespace {

// Fine enough to follow an ear. Finer levels would add roughness, not size.
constexpr int measuring_level = 4;
// Covers the GPU's rounding of positions, as a fraction of a patch's size.
constexpr double rounding_margin = 1.01;

// The places of a patch's samples at one level.
class Grid {
 public:
  Grid(const PatchModel& model, uint32_t patch, int level) : cells_(cells_at(level)) {
    places_.reserve(index({0, cells_ + 1}));
    for (int v = 0; v <= cells_; ++v) {
      for (int u = 0; u <= cells_; ++u) {
        places_.emplace_back(sample_position(model, patch, level, {u, v}));
      }
    }
  }

  int cells() const { return cells_; }
  const std::vector<dvec3>& places() const { return places_; }
  dvec3& operator[](ivec2 sample) { return places_[index(sample)]; }
  const dvec3& operator[](ivec2 sample) const { return places_[index(sample)]; }

  // Calls visit(a corner, the normal as long as twice the area).
  template <class Visit>
  void for_each_triangle(const Visit& visit) const {
    for (int v = 0; v < cells_; ++v) {
      for (int u = 0; u < cells_; ++u) {
        const dvec3& from = (*this)[{u + 1, v}];
        const dvec3 diagonal = (*this)[{u, v + 1}] - from;
        visit(from, glm::cross(diagonal, (*this)[{u, v}] - from));
        visit(from, glm::cross((*this)[{u + 1, v + 1}] - from, diagonal));
      }
    }
  }

  // Of the row or column from `start`.
  Extent line(ivec2 start, ivec2 step) const {
    Box box;
    double length = 0;
    for (int i = 0; i <= cells_; ++i) {
      box.add((*this)[start + i * step]);
      if (i > 0)
        length += glm::distance((*this)[start + i * step], (*this)[start + (i - 1) * step]);
    }
    return {{box.center(), box.diagonal() / 2}, length};
  }

 private:
  size_t index(ivec2 sample) const {
    return static_cast<size_t>(sample.y) * static_cast<size_t>(cells_ + 1) +
           static_cast<size_t>(sample.x);
  }

  int cells_;
  std::vector<dvec3> places_;
};

Sphere padded_sphere(const Box& box) {
  return {box.center(), rounding_margin * box.diagonal() / 2};
}

// A sample is a blend of base + step x displacement at the four corners, so it lies in the box of
// those at the least and the greatest displacement. That spares dequantising every level.
Sphere bounds_at_every_level(const PatchModel& model, uint32_t patch) {
  const PatchGeometry& geometry = model.geometry;
  const auto& corners = model.layout.patches[patch].corners;
  Box box;
  for (const uint32_t corner : corners) box.add(geometry.corners[corner]);
  for (int level = geometry.displacements.finest_level(patch); level > 0; --level) {
    Displacement least(UINT16_MAX);
    Displacement greatest(0);
    for (const Displacement& displacement : geometry.displacements.levels[level][patch]) {
      least = glm::min(least, displacement);
      greatest = glm::max(greatest, displacement);
    }
    for (const uint32_t corner : corners) {
      const CornerRange& range = geometry.ranges[level][corner];
      box.add(dvec3(range.base) + dvec3(range.step) * dvec3(least));
      box.add(dvec3(range.base) + dvec3(range.step) * dvec3(greatest));
    }
  }
  return padded_sphere(box);
}

double longest_line(const Grid& grid) {
  double longest = 0;
  for (int i = 0; i <= grid.cells(); ++i) {
    longest =
        std::max({longest, grid.line({0, i}, {1, 0}).length, grid.line({i, 0}, {0, 1}).length});
  }
  return longest;
}

DisjointSets join_components(const PatchLayout& layout) {
  DisjointSets components(layout.corner_count());
  for (const Patch& patch : layout.patches) {
    for (const uint32_t corner : patch.corners) components.unite(corner, patch.corners[0]);
  }
  return components;
}

}  // namespace

double Extent::apparent_length(const dvec3& eye) const {
  const double distance = glm::distance(eye, bounds.center) - bounds.radius;
  return distance > 0 ? length / distance : std::numeric_limits<double>::infinity();
}

PatchExtents measure_patches(const PatchModel& model) {
  const PatchLayout& layout = model.layout;
  DisjointSets components = join_components(layout);
  std::vector<uint32_t> roots;  // for each patch, a corner that stands for its component
  roots.reserve(layout.patch_count());
  for (const Patch& patch : layout.patches) roots.push_back(components.find(patch.corners[0]));

  PatchExtents extents{std::vector<Extent>(layout.side_count()),
                       std::vector<Extent>(layout.patch_count())};
  std::vector<double> volumes(layout.patch_count());
  const auto measure = [&](uint32_t patch) {
    const int arrived = model.geometry.displacements.finest_level(patch);
    const Grid grid(model, patch, std::clamp(arrived, 0, measuring_level));
    extents.patches[patch] = {bounds_at_every_level(model, patch), longest_line(grid)};
    // Of the two patches along a side, one has it as side 0 or 2, and the other as 1 or 3.
    const auto& sides = layout.patches[patch].sides;
    extents.sides[sides[0]] = grid.line({0, 0}, {1, 0});
    extents.sides[sides[2]] = grid.line({0, grid.cells()}, {1, 0});
    const dvec3 apex(model.geometry.corners[roots[patch]]);
    grid.for_each_triangle([&](const dvec3& corner, const dvec3& normal) {
      volumes[patch] += glm::dot(corner - apex, normal);
    });
  };
  parallel_for(layout.patch_count(), measure, 32);

  std::vector<double> component_volumes(layout.corner_count());
  for (size_t patch = 0; patch < roots.size(); ++patch)
    component_volumes[roots[patch]] += volumes[patch];
  extents.wound_outward = std::all_of(roots.begin(), roots.end(),
                                      [&](uint32_t root) { return component_volumes[root] > 0; });
  return extents;
}

bool NormalCone::faces_away_from(const dvec3& eye) const {
  const double distance = glm::distance(bounds.center, eye);
  if (distance <= bounds.radius) return false;
  const double turn =
      std::acos(std::clamp(glm::dot(axis, bounds.center - eye) / distance, -1.0, 1.0));
  return turn + half_angle + std::asin(bounds.radius / distance) < std::numbers::pi / 2;
}

NormalCone normal_cone(const PatchModel& model, const PatchCut& cut, uint32_t patch) {
  const Patch& quad = model.layout.patches[patch];
  const int level = cut.patch_level(quad);
  Grid grid(model, patch, level);
  for (int side = 0; side < 4; ++side) {
    const int side_level = cut.side_levels[quad.sides[side]];
    for (int steps = 1; side_level < level && steps < grid.cells(); ++steps) {
      const ivec2 snapped =
          side_sample(side, snap(steps, level - side_level), cells_at(side_level));
      grid[side_sample(side, steps, grid.cells())] =
          sample_position(model, patch, side_level, snapped);
    }
  }

  Box box;
  for (const dvec3& place : grid.places()) box.add(place);
  dvec3 sum(0);
  grid.for_each_triangle([&](const dvec3&, const dvec3& normal) { sum += normal; });
  const dvec3 axis = normalize_or(sum, {0, 0, 1});
  double least_cosine = 1;
  grid.for_each_triangle([&](const dvec3&, const dvec3& normal) {
    const double length = glm::length(normal);
    if (length > 0) least_cosine = std::min(least_cosine, glm::dot(axis, normal) / length);
  });
  return {padded_sphere(box), axis, std::acos(std::max(least_cosine, -1.0))};
}

}  // namespace aqp
