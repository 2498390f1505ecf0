#include "geometry/sampling.h"

#include <algorithm>
#include <numeric>

#include "base/parallel.h"
#include "base/random.h"

namespace aqp {

std::vector<SurfacePoint> sample_surface(const Mesh& mesh, size_t count, uint64_t seed) {
  std::vector<double> area_to(mesh.triangles.size());
  parallel_for(area_to.size(), [&](size_t t) {
    area_to[t] = glm::length(area_vector(mesh.positions, mesh.triangles[t]));
  });
  std::partial_sum(area_to.begin(), area_to.end(), area_to.begin());
  if (area_to.empty() || area_to.back() <= 0) return {};

  const double stratum = area_to.back() / static_cast<double>(count);
  std::vector<SurfacePoint> samples(count);
  parallel_blocks(count, 4096, [&](size_t begin, size_t end) {
    Random random(seed, begin);
    auto at =
        std::lower_bound(area_to.begin(), area_to.end() - 1, static_cast<double>(begin) * stratum);
    for (size_t i = begin; i < end; ++i) {
      const double target = (static_cast<double>(i) + random.uniform()) * stratum;
      while (*at <= target && at + 1 != area_to.end()) ++at;
      vec2 weights;
      weights.x = random.uniform_float();
      weights.y = random.uniform_float();
      if (weights.x + weights.y > 1) weights = 1.0f - weights;
      samples[i] = {static_cast<uint32_t>(at - area_to.begin()), weights};
    }
  });
  return samples;
}

}  // namespace aqp
