#include "aqp/wavelet/sensitivity.h"

namespace aqp {
namespace {

// The mean of term(own, a, b) over the triangles around each of every `stride`th sample.
template <class T, class Term>
PatchGrid<SampleQuadric> mean_over_fans(PatchGrid<T>& grid, int stride, const Term& term) {
  const PatchLayout& layout = grid.layout();
  grid.fill_halos();
  PatchGrid<SampleQuadric> means(layout, grid.level() - stride / 2);
  means.fill([&](uint32_t patch, ivec2 sample) {
    sample *= stride;
    SampleQuadric sum;
    for (size_t k = 0; k < 6; ++k) {
      sum += term(grid.at(patch, sample), grid.at(patch, sample + lattice_ring[k]),
                  grid.at(patch, sample + lattice_ring[(k + 1) % 6]));
    }
    return 1.0f / 6 * sum;
  });
  for (uint32_t vertex = 0; vertex < layout.vertex_count; ++vertex) {
    SampleQuadric sum;
    for (const PatchCorner& place : layout.stars[vertex]) {
      const auto [a, b] = grid.wedge(place);
      sum += term(grid.at(place), a, b);
    }
    const SampleQuadric mean = 1 / static_cast<float>(layout.stars[vertex].size()) * sum;
    means.for_each_copy(vertex, [&](SampleQuadric& copy) { copy = mean; });
  }
  return means;
}

}  // namespace

Sensitivity measure_sensitivity(PatchGrid<vec3> positions, double surface_area) {
  const auto triangles = static_cast<double>(triangles_at(positions.layout(), positions.level()));
  const auto unit = static_cast<float>(std::sqrt(triangles / (2 * surface_area)));
  Sensitivity levels;
  levels.push_back(mean_over_fans(positions, 1, [&](const vec3& own, const vec3& a, const vec3& b) {
    const vec3 n = glm::cross(unit * (a - own), unit * (b - own));
    const float area = glm::length(n);
    return area > 0 ? 1 / area * SampleQuadric{n * n, {n.y * n.z, n.z * n.x, n.x * n.y}, area * n}
                    : SampleQuadric{};
  }));
  while (levels.back().level() > 0) {
    levels.push_back(
        mean_over_fans(levels.back(), 2,
                       [](const SampleQuadric& own, const SampleQuadric& a, const SampleQuadric&) {
                         SampleQuadric hat = 0.25f * own;
                         return hat += 0.75f * a;
                       }));
  }
  std::reverse(levels.begin(), levels.end());
  return levels;
}

}  // namespace aqp
