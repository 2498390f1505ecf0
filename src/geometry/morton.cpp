#include "geometry/morton.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "base/parallel.h"

namespace aqp {

std::vector<uint32_t> morton_order(std::span<const vec3> points, const MortonCube& cube) {
  std::vector<uint64_t> codes(points.size());
  parallel_for(points.size(), [&](size_t i) { codes[i] = cube.code(points[i]); });

  // One counting pass on the leading bits leaves buckets that fit the cache, to sort in parallel.
  const int bucket_bits = points.size() > 50'000 ? 18 : 6;
  const int shift = 3 * morton_bits - bucket_bits;
  std::vector<uint32_t> starts((size_t{1} << bucket_bits) + 1, 0);
  for (const uint64_t code : codes) ++starts[code >> shift];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<uint32_t> order(points.size());
  for (uint32_t i = 0; i < codes.size(); ++i) order[--starts[codes[i] >> shift]] = i;

  const auto precedes = [&](uint32_t a, uint32_t b) {
    if (codes[a] != codes[b]) return codes[a] < codes[b];
    return std::tie(points[a].x, points[a].y, points[a].z, a) <
           std::tie(points[b].x, points[b].y, points[b].z, b);
  };
  parallel_for(starts.size() - 1, [&](size_t bucket) {
    std::sort(order.begin() + starts[bucket], order.begin() + starts[bucket + 1], precedes);
  });
  return order;
}

}  // namespace aqp
