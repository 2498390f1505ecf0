#include "reconstruct/density.h"

#include <algorithm>
#include <numbers>

#include "base/parallel.h"
#include "reconstruct/plane_fit.h"

namespace aqp::reconstruct {
namespace {

// Density is measured among landmarks: every fourth sample, which in Z-order is an even selection.
// Ten of them reach as far as forty samples, across the gaps between scan lines.
constexpr uint32_t landmark_stride = 4;
constexpr size_t density_neighbors = 10;
// Fewer samples than this are all landmarks.
constexpr uint32_t least_to_thin = 2000;

// In the samples' unit: far below the finest cell, but safe to divide by.
constexpr float least_area = 1e-18f;

// A sample is suspect if it has this many times the median area, and then it is an outlier
constexpr float suspect_area = 4;
// if its area is this many times that of its neighbours, as when it hovers over a dense surface,
constexpr float lonely_area = 4;
// or if the suspects around it are as rough as this, which points scattered in space are.
constexpr float scattered_roughness = 0.35f;
constexpr size_t outlier_neighbors = 16;

// Noise is measured over runs of the Z-order, between samples that are close in it and in space.
constexpr size_t noise_run = 32;
constexpr size_t noise_lag = 3;
constexpr float noise_reach = 4;  // in sample spacings

struct Disc {
  vec3 center{0};
  float squared_radius = -1;
  float area_per_landmark = 0;
};

// The kernel 1 - d²/r² covers half of the disc, and does not jump as points cross its edge.
Disc measure_disc(const vec3& center, const PointIndex& landmarks) {
  std::array<PointIndex::Neighbor, density_neighbors> room;
  const auto neighbors = landmarks.nearest(center, room);
  const float squared_radius = neighbors.back().squared_distance;
  float weight = 0;
  for (const auto& neighbor : neighbors) weight += 1 - neighbor.squared_distance / squared_radius;
  return {center, squared_radius,
          std::numbers::pi_v<float> * squared_radius / (2 * (weight > 1 ? weight : 1))};
}

std::vector<uint8_t> find_outliers(const Samples& samples, std::span<const uint32_t> suspects) {
  const PointIndex index(samples.positions);
  constexpr float not_suspect = -1;
  std::vector<float> roughness(samples.count(), not_suspect);
  parallel_for(suspects.size(), [&](size_t s) {
    const vec3& place = samples.positions[suspects[s]];
    roughness[suspects[s]] =
        fit_plane_near(place, outlier_neighbors, index, samples.positions).roughness();
  });

  std::vector<uint8_t> is_outlier(samples.count(), 0);
  parallel_for(suspects.size(), [&](size_t s) {
    const uint32_t i = suspects[s];
    std::array<PointIndex::Neighbor, outlier_neighbors> room;
    size_t denser = 0;
    float excess_roughness = 0;
    for (const auto& neighbor : index.nearest(samples.positions[i], room)) {
      denser += lonely_area * samples.areas[neighbor.index] < samples.areas[i];
      if (roughness[neighbor.index] == not_suspect) continue;
      excess_roughness += roughness[neighbor.index] - scattered_roughness;
    }
    is_outlier[i] = 2 * denser >= outlier_neighbors || excess_roughness > 0;
  });
  return is_outlier;
}

}  // namespace

void estimate_areas(Samples& samples) {
  const uint32_t stride = samples.count() < least_to_thin ? 1 : landmark_stride;
  std::vector<vec3> landmarks;
  for (uint32_t i = 0; i < samples.count(); i += stride) landmarks.push_back(samples.positions[i]);
  const PointIndex index(landmarks);

  samples.areas.resize(samples.count());
  parallel_blocks(samples.count(), 4096, [&](size_t begin, size_t end) {
    Disc disc;
    for (size_t i = begin; i < end; ++i) {
      // Within a third of its radius, the last disc is as good as a new one.
      if (9 * squared_length(samples.positions[i] - disc.center) > disc.squared_radius) {
        disc = measure_disc(samples.positions[i], index);
      }
      samples.areas[i] = std::max(disc.area_per_landmark / static_cast<float>(stride), least_area);
    }
  });
}

bool remove_outliers(Samples& samples) {
  const float limit = suspect_area * quantile(samples.areas, 0.5);
  std::vector<uint32_t> suspects;
  for (uint32_t i = 0; i < samples.count(); ++i) {
    if (samples.areas[i] > limit) suspects.push_back(i);
  }
  if (suspects.empty()) return false;

  const std::vector<uint8_t> is_outlier = find_outliers(samples, suspects);
  std::vector<uint32_t> kept;
  for (uint32_t i = 0; i < samples.count(); ++i) {
    if (is_outlier[i] == 0) kept.push_back(i);
  }
  if (kept.size() == samples.count()) return false;
  samples.select(kept);
  return true;
}

// The chord between two points of a circle is at right angles to the sum of their normals. So what
// a chord has along that sum is noise, and not curvature; and the median ignores sharp edges.
void estimate_noise(Samples& samples) {
  samples.noise_variances.resize(samples.count());
  parallel_blocks(samples.count(), noise_run, [&](size_t begin, size_t end) {
    std::vector<float> squares;
    squares.reserve(noise_run * noise_lag);
    for (size_t i = begin; i < end; ++i) {
      for (size_t j = i + 1; j <= i + noise_lag && j < samples.count(); ++j) {
        const vec3 chord = samples.positions[j] - samples.positions[i];
        const vec3 normal = samples.normals[i] + samples.normals[j];
        const bool face_alike = squared_length(normal) > 2;
        if (!face_alike || squared_length(chord) > noise_reach * noise_reach * samples.areas[i]) {
          continue;
        }
        const float along = glm::dot(chord, normal);
        squares.push_back(along * along / squared_length(normal));
      }
    }
    // For Gaussian noise, the median square of a difference is 0.91 of the variance.
    const float variance = squares.empty() ? 0 : quantile(std::move(squares), 0.5) / 0.91f;
    std::fill(&samples.noise_variances[begin], samples.noise_variances.data() + end, variance);
  });
}

}  // namespace aqp::reconstruct
