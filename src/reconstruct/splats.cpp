#include "reconstruct/splats.h"

#include <algorithm>

#include "base/parallel.h"
#include "reconstruct/octree.h"

namespace aqp::reconstruct {
namespace {

// A level resolves samples fully if so many fall on each square of its grid, and not at all if a
// quarter as many do.
constexpr double samples_per_square = 1.5;

// Nor does it resolve samples whose noise is more than a cell divided by this.
constexpr double cell_to_noise = 4;
// The screening of a unit of area is the reciprocal of the first plus the second times the variance
// of the noise. So exact samples are all but interpolated, and noisy ones averaged.
constexpr double least_slack = 0.01;
constexpr double slack_per_variance = 10;
// The default depth suits the densest quarter of a cloud; the octree adapts to the rest.
constexpr double dense_quantile = 0.25;

double cell_area(const MortonCube& cube, int level) {
  return std::ldexp(cube.side * cube.side, -2 * level);
}

// The area of the smallest grid square that resolves the sample fully.
float finest_square(const Samples& samples, size_t i) {
  return static_cast<float>(std::max(samples_per_square * samples.areas[i],
                                     cell_to_noise * cell_to_noise * samples.noise_variances[i]));
}

// Of a sample, by a level whose squares are `ratio` times its finest.
double resolved_part(double ratio) {
  return std::clamp((4 * ratio - 1) / 3, 0.0, 1.0);
}

std::vector<Splat> splats_at(const Samples& samples, std::span<const uint64_t> codes,
                             const MortonCube& cube, int level, bool is_finest) {
  const int shift = 3 * (morton_bits - level);
  const double square = cell_area(cube, level);
  const double cells = std::ldexp(1.0, level);
  std::vector<Splat> splats;
  for (size_t i = 0; i < codes.size();) {
    const uint64_t cell = codes[i] >> shift;
    dvec3 moment(0), normal(0), settled_normal(0);
    double screening = 0;
    for (; i < codes.size() && codes[i] >> shift == cell; ++i) {
      const double area = samples.areas[i] / square;
      const double ratio = square / finest_square(samples, i);
      const double part = level == first_solved_level ? 1 : resolved_part(ratio);
      if (part == 0) continue;
      const dvec3 flow = area * dvec3(samples.normals[i]);
      const double firmness =
          area / (least_slack + slack_per_variance * samples.noise_variances[i] / square);
      screening += firmness;
      moment += firmness * dvec3(samples.positions[i]);
      normal += part * flow;
      if (!is_finest) settled_normal += (part - resolved_part(ratio / 4)) * flow;
    }
    if (screening == 0) continue;
    const uint64_t brick = cell / brick_volume;
    const dvec3 place = (moment / screening - cube.corner) / cube.side * cells -
                        dvec3(brick_side * morton_cell(brick));
    splats.push_back({brick, place, static_cast<float>(screening), normal, settled_normal});
  }
  return splats;
}

}  // namespace

std::vector<std::vector<Splat>> make_splats(const Samples& samples, const MortonCube& cube,
                                            int finest) {
  Samples sorted = samples;
  sorted.select(morton_order(sorted.positions, cube));
  std::vector<uint64_t> codes(sorted.count());
  parallel_for(codes.size(), [&](size_t i) { codes[i] = cube.code(sorted.positions[i]); });

  std::vector<std::vector<Splat>> splats(static_cast<size_t>(finest) + 1);
  const auto make_level = [&](int rank) {
    const int level = finest - rank;
    splats[static_cast<size_t>(level)] = splats_at(sorted, codes, cube, level, rank == 0);
  };
  parallel_for(finest + 1 - first_solved_level, make_level, 1);
  while (splats.back().empty()) splats.pop_back();
  return splats;
}

int natural_level(const Samples& samples, const MortonCube& cube) {
  std::vector<float> squares(samples.count());
  parallel_for(squares.size(), [&](size_t i) { squares[i] = finest_square(samples, i); });
  return level_for_square(quantile(std::move(squares), dense_quantile), cube);
}

int level_for_square(double area, const MortonCube& cube) {
  int level = 0;
  while (level < morton_bits && 2 * cell_area(cube, level + 1) >= area) ++level;
  return level;
}

}  // namespace aqp::reconstruct
