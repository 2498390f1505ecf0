#include "view/patch_cut.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/parallel.h"

namespace aqp {
namespace {

// Lengths and tolerances are held as log2 of pixels, within this of zero, so that a level is the
// difference of two of them.
constexpr double widest_log = 32;

double log_pixels(double pixels) {
  return std::clamp(std::log2(pixels), -widest_log, widest_log);
}

double log_tolerance(double pixels) {
  return pixels > 0 ? log_pixels(pixels) : -widest_log - finest_possible_level;
}

uint8_t level_for(double log_length, double log_cell, int finest) {
  return static_cast<uint8_t>(
      std::clamp(static_cast<int>(std::ceil(log_length - log_cell)), 0, finest));
}

uint64_t triangles_in(const PatchModel& model, const PatchCut& cut,
                      std::span<const uint32_t> patches) {
  uint64_t triangles = 0;
  for (const uint32_t patch : patches) {
    triangles += uint64_t{2} << (2 * cut.patch_level(model.layout.patches[patch]));
  }
  return triangles;
}

// The sides of some patches as they look from one place. All other sides stay at level 0.
class ProjectedSides {
 public:
  ProjectedSides(const PatchModel& model, const PatchExtents& extents,
                 std::span<const uint32_t> patches, const dvec3& eye, double focal_length)
      : sides_(model.layout.side_count()) {
    const auto project = [&](const Extent& extent) {
      return log_pixels(focal_length * extent.apparent_length(eye));
    };
    const Pyramid<Displacement>& pyramid = model.geometry.displacements;
    for (const uint32_t patch : patches) {
      const Patch& quad = model.layout.patches[patch];
      std::array<Side, 4> own;
      for (size_t k = 0; k < own.size(); ++k) {
        const int arrived =
            std::min(pyramid.finest_level(patch), pyramid.finest_level(quad.neighbors[k]));
        own[k] = {project(extents.sides[quad.sides[k]]), std::max(arrived, 0)};
      }
      // A patch is as fine as its finest side, so one side must answer for an inside that is
      // larger.
      Side& longest = *std::max_element(own.begin(), own.end());
      longest.log_length = std::max(longest.log_length, project(extents.patches[patch]));
      for (size_t k = 0; k < own.size(); ++k) {
        sides_[quad.sides[k]] = std::max(sides_[quad.sides[k]], own[k]);
      }
    }
  }

  PatchCut cut(double log_cell) const {
    PatchCut cut;
    cut.side_levels.reserve(sides_.size());
    for (const Side& side : sides_) {
      cut.side_levels.push_back(level_for(side.log_length, log_cell, side.arrived));
    }
    return cut;
  }

  // The finest that is no finer than the tolerance and that `fits`; failing that, the coarsest.
  template <class Fits>
  PatchCut finest_cut(double tolerance, const Fits& fits) const {
    // Levels change at tolerances that are rarely closer than a thousandth.
    constexpr double precision = 1e-3;
    double too_fine = log_tolerance(tolerance);
    if (PatchCut wanted = cut(too_fine); fits(wanted)) return wanted;
    double coarse_enough = widest_log;
    while (coarse_enough - too_fine > precision) {
      const double middle = (too_fine + coarse_enough) / 2;
      (fits(cut(middle)) ? coarse_enough : too_fine) = middle;
    }
    return cut(coarse_enough);
  }

 private:
  struct Side {
    double log_length = -widest_log;
    int arrived = 0;

    bool operator<(const Side& other) const {
      return std::pair(arrived, log_length) < std::pair(other.arrived, other.log_length);
    }
  };

  std::vector<Side> sides_;
};

bool is_outside_all(const std::vector<Extent>& patches, const dvec3& eye) {
  Box box;
  for (const Extent& patch : patches) {
    box.add(patch.bounds.center - patch.bounds.radius);
    box.add(patch.bounds.center + patch.bounds.radius);
  }
  return glm::clamp(eye, box.lo, box.hi) != eye;
}

}  // namespace

PatchCut cut_around(const PatchModel& model, const dvec3& eye, const CutTarget& target) {
  std::vector<uint32_t> all(model.layout.patch_count());
  std::iota(all.begin(), all.end(), 0u);
  const ProjectedSides sides(model, measure_patches(model), all, eye, Lens().focal_length());
  return sides.finest_cut(
      target.tolerance.value_or(usual_patch_edge_pixels), [&](const PatchCut& cut) {
        return !target.triangles || triangles_in(model, cut, all) <= *target.triangles;
      });
}

CutSelector::CutSelector(const PatchModel& model, BackPatches back_patches)
    : model_(model),
      extents_(measure_patches(model)),
      culls_back_patches_(back_patches == BackPatches::cull && extents_.wound_outward),
      cones_(model.layout.patch_count()) {}

bool CutSelector::faces_away(uint32_t patch, const PatchCut& cut, const dvec3& eye) {
  const Patch& quad = model_.layout.patches[patch];
  const auto corner = [&](size_t k) { return dvec3(model_.geometry.corners[quad.corners[k]]); };
  // A patch whose corners face the eye is not worth a cone.
  const dvec3 normal = glm::cross(corner(2) - corner(0), corner(3) - corner(1));
  if (glm::dot(normal, eye - corner(0)) > 0) return false;

  std::array<uint8_t, 4> side_levels{};
  for (size_t k = 0; k < side_levels.size(); ++k) side_levels[k] = cut.side_levels[quad.sides[k]];
  KeptCone& kept = cones_[patch];
  if (kept.side_levels != side_levels) kept = {side_levels, normal_cone(model_, cut, patch)};
  return kept.cone.faces_away_from(eye);
}

VisibleCut CutSelector::select(const Camera& camera, const CutTarget& target) {
  std::vector<uint32_t> in_view;
  for (uint32_t patch = 0; patch < model_.layout.patch_count(); ++patch) {
    if (camera.may_see(extents_.patches[patch].bounds)) in_view.push_back(patch);
  }
  // From within a model, back faces are all that there is to see.
  const bool hides_back_faces = culls_back_patches_ && is_outside_all(extents_.patches, camera.eye);
  const auto visible = [&](const PatchCut& cut) {
    if (!hides_back_faces) return in_view;
    std::vector<uint32_t> patches = in_view;
    const auto cull = [&](size_t i) {
      if (faces_away(patches[i], cut, camera.eye)) patches[i] = none;
    };
    parallel_for(patches.size(), cull, 16);
    std::erase(patches, none);
    return patches;
  };

  const ProjectedSides sides(model_, extents_, in_view, camera.eye, camera.focal_length);
  PatchCut chosen = sides.finest_cut(
      target.tolerance.value_or(usual_patch_edge_pixels), [&](const PatchCut& cut) {
        if (!target.triangles) return true;
        // Cones cost as much as tessellating, and culling saves at most about half.
        const uint64_t unculled = triangles_in(model_, cut, in_view);
        if (unculled <= *target.triangles) return true;
        return unculled / 2 <= *target.triangles &&
               triangles_in(model_, cut, visible(cut)) <= *target.triangles;
      });
  std::vector<uint32_t> patches = visible(chosen);
  const uint64_t triangles = triangles_in(model_, chosen, patches);
  return {std::move(chosen), std::move(patches), triangles, hides_back_faces};
}

std::vector<uint8_t> levels_worth_reading(const PatchModel& coarse, std::span<const Camera> cameras,
                                          double tolerance) {
  // Finer levels may reach well past the coarse ones.
  constexpr double unseen_reach = 2;
  // Maps are worth a sample for each pixel.
  const double log_cell = log_tolerance(std::min(tolerance, 1.0));
  const PatchExtents extents = measure_patches(coarse);
  const PatchLayout& layout = coarse.layout;

  // A patch is drawn in full only if all those that touch it have its level too.
  std::vector<uint8_t> at_corners(layout.corner_count());
  for (uint32_t patch = 0; patch < layout.patch_count(); ++patch) {
    const Extent& extent = extents.patches[patch];
    double pixels = 0;
    for (const Camera& camera : cameras) {
      if (!camera.may_see({extent.bounds.center, unseen_reach * extent.bounds.radius})) continue;
      pixels = std::max(pixels, camera.focal_length * extent.apparent_length(camera.eye));
    }
    if (pixels == 0) continue;
    const uint8_t level = level_for(log_pixels(pixels), log_cell, finest_possible_level);
    for (const uint32_t corner : layout.patches[patch].corners) {
      at_corners[corner] = std::max(at_corners[corner], level);
    }
  }

  std::vector<uint8_t> levels(layout.patch_count());
  for (size_t patch = 0; patch < levels.size(); ++patch) {
    for (const uint32_t corner : layout.patches[patch].corners) {
      levels[patch] = std::max(levels[patch], at_corners[corner]);
    }
  }
  return levels;
}

}  // namespace aqp
