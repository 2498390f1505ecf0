// One level of samples over all patches. Together they form a triangular lattice that is regular
// everywhere but at the domain's vertices.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "aqp/patch_layout.h"
#include "base/parallel.h"

namespace aqp {

// The six neighbours of a sample, counter-clockwise.
inline constexpr std::array<ivec2, 6> lattice_ring{
    {{1, 0}, {0, 1}, {-1, 1}, {-1, 0}, {0, -1}, {1, -1}}};

// Each patch holds its own copy of its border, and a halo one sample wide for its neighbours'.
template <class T>
class PatchGrid {
 public:
  // `layout` must outlive this.
  PatchGrid(const PatchLayout& layout, int level)
      : layout_(&layout), level_(level), samples_(layout.patch_count() * patch_size()) {}

  const PatchLayout& layout() const { return *layout_; }
  int level() const { return level_; }
  int cells() const { return cells_at(level_); }
  // From a sample to the one above it.
  ptrdiff_t stride() const { return cells() + 3; }

  T& at(uint32_t patch, ivec2 sample) { return samples_[index(patch, sample)]; }
  const T& at(uint32_t patch, ivec2 sample) const { return samples_[index(patch, sample)]; }
  const T& at(PatchCorner place) const {
    return at(place.patch, corner_sample(place.corner, cells()));
  }

  // Calls visit(patch) in parallel.
  template <class Visit>
  void for_each_patch(const Visit& visit) const {
    parallel_for(layout_->patch_count(), visit, std::max<size_t>(1, 8192 / patch_size()));
  }

  // Calls visit(patch, sample) for every copy of every sample; patches run in parallel.
  template <class Visit>
  void for_each_sample(const Visit& visit) const {
    for_each_patch([&](uint32_t patch) {
      for (int v = 0; v <= cells(); ++v) {
        for (int u = 0; u <= cells(); ++u) visit(patch, ivec2(u, v));
      }
    });
  }

  // Sets every sample to make(patch, sample), and then the copies of a shared one to its owner's.
  template <class Make>
  void fill(const Make& make) {
    for_each_sample([&](uint32_t patch, ivec2 sample) { at(patch, sample) = make(patch, sample); });
    share_borders();
  }

  // Calls change(copy) for each copy of one sample.
  template <class Change>
  void for_each_copy(uint32_t patch, ivec2 sample, const Change& change) {
    if (!is_on_border(sample, cells())) return change(at(patch, sample));
    const Patch& quad = layout_->patches[patch];
    const auto [k, steps] = border_place(sample, cells());
    if (steps == 0) return for_each_copy(quad.corners[k], change);
    change(at(patch, sample));
    change(at(quad.neighbors[k], side_sample(quad.mirrors[k], steps, cells())));
  }

  template <class Change>
  void for_each_copy(uint32_t corner, const Change& change) {
    for (const PatchCorner& place : layout_->stars[corner]) {
      change(at(place.patch, corner_sample(place.corner, cells())));
    }
  }

  // The two neighbours that a domain vertex has in one of its patches, counter-clockwise.
  std::array<T, 2> wedge(PatchCorner place) const {
    return {at(place.patch, side_sample(place.corner, 1, cells())),
            at(place.patch, side_sample((place.corner + 3) % 4, 1, cells()))};
  }

  // A shared sample is owned by the lowest of its patches.
  void share_borders() {
    for_each_side([&](uint32_t patch, int side, uint32_t neighbor, int mirror) {
      if (neighbor > patch) return;
      for (int steps = 1; steps < cells(); ++steps) {
        at(patch, side_sample(side, steps, cells())) =
            at(neighbor, side_sample(mirror, steps, cells()));
      }
    });
    for (uint32_t corner = 0; corner < layout_->corner_count(); ++corner) {
      for_each_copy(corner, [owned = at(layout_->stars[corner][0])](T& copy) { copy = owned; });
    }
  }

  // Afterwards all of lattice_ring can be read around every sample but corners 0 and 2.
  void fill_halos() {
    static constexpr std::array<ivec2, 4> inward{{{0, 1}, {-1, 0}, {0, -1}, {1, 0}}};
    for_each_side([&](uint32_t patch, int side, uint32_t neighbor, int mirror) {
      for (int steps = 0; steps <= cells(); ++steps) {
        at(patch, side_sample(side, steps + 1, cells()) - inward[side]) =
            at(neighbor, side_sample(mirror, steps, cells()) + inward[mirror]);
      }
    });
  }

 private:
  size_t patch_size() const { return static_cast<size_t>(stride() * stride()); }
  size_t index(uint32_t patch, ivec2 sample) const {
    return patch * patch_size() + static_cast<size_t>((sample.y + 1) * stride() + sample.x + 1);
  }

  template <class Visit>
  void for_each_side(const Visit& visit) const {
    for_each_patch([&](uint32_t patch) {
      const Patch& quad = layout_->patches[patch];
      for (int k = 0; k < 4; ++k) visit(patch, k, quad.neighbors[k], quad.mirrors[k]);
    });
  }

  const PatchLayout* layout_;
  int level_;
  std::vector<T> samples_;
};

// A grid of convert(sample).
template <class T, class Convert>
auto transform(const PatchGrid<T>& grid, const Convert& convert) {
  PatchGrid<decltype(convert(T()))> result(grid.layout(), grid.level());
  grid.for_each_sample([&](uint32_t patch, ivec2 sample) {
    result.at(patch, sample) = convert(grid.at(patch, sample));
  });
  return result;
}

// The samples that the next coarser level has too.
template <class T>
PatchGrid<T> subsample(const PatchGrid<T>& fine) {
  PatchGrid<T> coarse(fine.layout(), fine.level() - 1);
  coarse.for_each_sample(
      [&](uint32_t patch, ivec2 sample) { coarse.at(patch, sample) = fine.at(patch, 2 * sample); });
  return coarse;
}

// Samples in one level of all patches, the copies of shared ones included.
inline uint64_t stored_samples(const PatchLayout& layout, int level) {
  return uint64_t{layout.patch_count()} * samples_at(level) * samples_at(level);
}

inline uint64_t triangles_at(const PatchLayout& layout, int level) {
  return uint64_t{2} * layout.patch_count() * cells_at(level) * cells_at(level);
}

}  // namespace aqp
