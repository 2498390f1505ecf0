#include "aqp/pyramid.h"

namespace aqp {
namespace {

PatchGrid<vec3> filter_level(const PatchGrid<vec3>& fine) {
  PatchGrid<vec3> coarse(fine.layout(), fine.level() - 1);
  coarse.fill([&](uint32_t patch, ivec2 sample) {
    const ivec2 center = 2 * sample;
    const vec3& own = fine.at(patch, center);
    vec3 pull(0);
    if (!is_on_border(sample, coarse.cells())) {
      for (const ivec2& step : lattice_ring) pull += (fine.at(patch, center + step) - own) / 8.0f;
    } else if (const auto [side, steps] = border_place(center, fine.cells()); steps != 0) {
      for (const int near : {steps - 1, steps + 1}) {
        pull += (fine.at(patch, side_sample(side, near, fine.cells())) - own) / 4.0f;
      }
    }
    return own + pull;
  });
  return coarse;
}

template <class ToTexel>
PatchMap make_map(std::span<const PatchGrid<vec3>> levels, const ToTexel& to_texel) {
  PatchMap map;
  for (const PatchGrid<vec3>& grid : levels) {
    const int side = samples_at(grid.level());
    auto& patches =
        map.texels.levels.emplace_back(grid.layout().patch_count(), Bytes(3 * side * side));
    grid.for_each_sample([&](uint32_t patch, ivec2 sample) {
      const Rgb texel = to_texel(grid.at(patch, sample));
      std::memcpy(&patches[patch][3 * (sample.y * side + sample.x)], &texel, 3);
    });
  }
  return map;
}

}  // namespace

std::vector<PatchGrid<vec3>> filter_pyramid(PatchGrid<vec3> finest) {
  std::vector<PatchGrid<vec3>> levels;
  levels.push_back(std::move(finest));
  while (levels.back().level() > 0) levels.push_back(filter_level(levels.back()));
  std::reverse(levels.begin(), levels.end());
  return levels;
}

PatchGrid<vec3> lattice_normals(PatchGrid<vec3>& positions) {
  const PatchLayout& layout = positions.layout();
  positions.fill_halos();
  PatchGrid<vec3> normals(layout, positions.level());
  normals.fill([&](uint32_t patch, ivec2 sample) {
    const auto chord = [&](size_t k) {
      return dvec3(positions.at(patch, sample + lattice_ring[k]) -
                   positions.at(patch, sample + lattice_ring[(k + 2) % 6]));
    };
    const auto spoke = [&](size_t k) {
      return dvec3(positions.at(patch, sample + lattice_ring[k]) -
                   positions.at(patch, sample + lattice_ring[5]));
    };
    // The area of a hexagon, with the terms that share a factor gathered.
    return normalize_or(glm::cross(chord(0), spoke(1)) + glm::cross(chord(2), spoke(3)), vec3(0));
  });
  for (uint32_t vertex = 0; vertex < layout.vertex_count; ++vertex) {
    dvec3 area(0);
    for (const PatchCorner& place : layout.stars[vertex]) {
      const auto [a, b] = positions.wedge(place);
      area += glm::cross(dvec3(a - positions.at(place)), dvec3(b - positions.at(place)));
    }
    normals.for_each_copy(vertex, [&](vec3& normal) { normal = normalize_or(area, vec3(0)); });
  }
  return normals;
}

std::vector<vec3> corner_positions(const PatchGrid<vec3>& positions) {
  std::vector<vec3> corners;
  for (const auto& star : positions.layout().stars) corners.push_back(positions.at(star[0]));
  return corners;
}

std::vector<DisplacementBounds> bound_displacements(std::span<const PatchGrid<vec3>> levels,
                                                    std::span<const vec3> corners) {
  const PatchLayout& layout = levels[0].layout();
  const auto widen = [](DisplacementBounds& bounds, const vec3& least, const vec3& greatest) {
    bounds = {glm::min(bounds.least, least), glm::max(bounds.greatest, greatest)};
  };
  std::vector<DisplacementBounds> of_patch(layout.patch_count());
  for (const PatchGrid<vec3>& grid : levels) {
    grid.for_each_sample([&](uint32_t patch, ivec2 sample) {
      const vec3 flat = blend_corners(layout.patches[patch], sample, grid.cells(),
                                      [&](uint32_t corner) { return corners[corner]; });
      const vec3 displacement = grid.at(patch, sample) - flat;
      widen(of_patch[patch], displacement, displacement);
    });
  }
  std::vector<DisplacementBounds> of_corner(layout.corner_count());
  for (uint32_t patch = 0; patch < layout.patch_count(); ++patch) {
    for (const uint32_t corner : layout.patches[patch].corners) {
      widen(of_corner[corner], of_patch[patch].least, of_patch[patch].greatest);
    }
  }
  return of_corner;
}

PatchGeometry empty_geometry(const PatchLayout& layout, std::vector<vec3> corners,
                             std::span<const DisplacementBounds> bounds, int bits,
                             int finest_level) {
  const auto units = static_cast<float>((1 << bits) - 1);
  std::vector<CornerRange> ranges(corners.size());
  for (size_t c = 0; c < corners.size(); ++c) {
    ranges[c] = {corners[c] + bounds[c].least, (bounds[c].greatest - bounds[c].least) / units};
  }
  const auto levels = static_cast<size_t>(finest_level) + 1;
  PatchGeometry geometry{std::move(corners), {levels, ranges}, {}, bits};
  geometry.displacements.levels.assign(
      levels, std::vector<std::vector<Displacement>>(layout.patch_count()));
  return geometry;
}

void displace(const PatchGrid<vec3>& positions, PatchGeometry& geometry) {
  const std::vector<CornerRange>& ranges = geometry.ranges[positions.level()];
  const auto units = static_cast<float>((1 << geometry.bits) - 1);
  const int side = samples_at(positions.level());
  auto& patches = geometry.displacements.levels[positions.level()];
  for (auto& patch : patches) patch.resize(side * side);
  positions.for_each_sample([&](uint32_t patch, ivec2 sample) {
    const auto [base, step] =
        range_at(ranges, positions.layout().patches[patch], sample, positions.cells());
    const vec3 offset = positions.at(patch, sample) - base;
    const vec3 exact = offset / glm::max(step, std::numeric_limits<float>::min());
    patches[patch][sample.y * side + sample.x] = glm::clamp(exact, 0.0f, units) + 0.5f;
  });
}

PatchMap color_map(std::span<const PatchGrid<vec3>> levels) {
  return make_map(levels, [](const vec3& color) { return to_rgb(color); });
}

PatchMap normal_map(std::span<const PatchGrid<vec3>> levels) {
  return make_map(levels, [](const vec3& normal) { return normal_to_rgb(normal); });
}

}  // namespace aqp
