#include "reconstruct/support.h"

#include <algorithm>
#include <map>

#include "base/parallel.h"

namespace aqp::reconstruct {
namespace {

// In sample spacings. Random samples leave a gap of this radius about once in 300,000 places.
constexpr float supported_reach = 2;
constexpr size_t blended_samples = 6;
// What a sample on the far side of a thin wall counts for.
constexpr float backward_weight = 0.01f;

constexpr int trim_smoothing_passes = 4;
// A cut keeps this part of an edge away from its ends, so that it makes no slivers.
constexpr float cut_clearance = 0.2f;

void smooth(const Mesh& mesh, std::vector<float>& values) {
  std::vector<vec2> sums(values.size(), vec2(0));
  for (const Triangle& t : mesh.triangles) {
    for (const uint32_t v : t) sums[v] += vec2(values[t[0]] + values[t[1]] + values[t[2]], 3);
  }
  for (size_t v = 0; v < values.size(); ++v) {
    if (sums[v].y != 0) values[v] = sums[v].x / sums[v].y;
  }
}

}  // namespace

Support::Support(const Samples& samples, double cell_size)
    : samples_(samples), cell_size_(static_cast<float>(cell_size)), index_(samples.positions) {}

std::vector<float> Support::remoteness(std::span<const vec3> places) const {
  std::vector<float> result(places.size());
  parallel_for(places.size(), [&](size_t i) {
    const auto [sample, squared_distance] = index_.nearest(places[i]);
    const float reach = std::max(supported_reach * std::sqrt(samples_.areas[sample]), cell_size_);
    result[i] = std::sqrt(squared_distance) / reach;
  });
  return result;
}

std::vector<Rgba> Support::colors(const Mesh& mesh) const {
  const std::vector<vec3> normals = vertex_normals(mesh);
  std::vector<Rgba> colors(mesh.positions.size());
  parallel_for(colors.size(), [&](size_t v) {
    std::array<PointIndex::Neighbor, blended_samples> room;
    const auto neighbors = index_.nearest(mesh.positions[v], room);
    // A little past the last, so that it has some weight even if all are equally far.
    const float limit = 1.01f * neighbors.back().squared_distance;
    vec4 sum(0);
    float total = 0;
    for (const auto& [sample, squared_distance] : neighbors) {
      const float nearness = squared_distance < limit ? 1 - squared_distance / limit : 1;
      const float facing = glm::dot(normals[v], samples_.normals[sample]) > 0 ? 1 : backward_weight;
      const float weight = nearness * nearness * facing;
      sum += weight * vec4(samples_.colors[sample]);
      total += weight;
    }
    colors[v] = sum / total + 0.5f;
  });
  return colors;
}

void trim(Mesh& mesh, std::vector<float> remoteness) {
  // Capped, so that a large invented triangle does not spread its remoteness over real surface.
  for (float& value : remoteness) value = std::min(value, 2.0f);
  for (int pass = 0; pass < trim_smoothing_passes; ++pass) smooth(mesh, remoteness);

  std::map<std::pair<uint32_t, uint32_t>, uint32_t> cuts;
  const auto cut = [&](uint32_t kept, uint32_t lost) {
    const auto [entry, is_new] = cuts.try_emplace({kept, lost}, mesh.vertex_count());
    if (is_new) {
      const float t = (1 - remoteness[kept]) / (remoteness[lost] - remoteness[kept]);
      mesh.positions.push_back(glm::mix(mesh.positions[kept], mesh.positions[lost],
                                        std::clamp(t, cut_clearance, 1 - cut_clearance)));
    }
    return entry->second;
  };
  std::vector<Triangle> triangles;
  std::vector<uint32_t> polygon;
  for (const Triangle& triangle : mesh.triangles) {
    polygon.clear();
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t a = triangle[k], b = triangle[(k + 1) % 3];
      const bool keeps_a = remoteness[a] <= 1, keeps_b = remoteness[b] <= 1;
      if (keeps_a) polygon.push_back(a);
      if (keeps_a != keeps_b) polygon.push_back(keeps_a ? cut(a, b) : cut(b, a));
    }
    for (size_t k = 2; k < polygon.size(); ++k) {
      triangles.push_back({polygon[0], polygon[k - 1], polygon[k]});
    }
  }
  mesh.triangles = std::move(triangles);
}

}  // namespace aqp::reconstruct
