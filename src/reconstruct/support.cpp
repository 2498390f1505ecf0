#include "reconstruct/support.h"

#include <algorithm>
#include <map>

#include "base/parallel.h"

namespace aqp::reconstruct {
namespace {

// How far a sample vouches for the surface. Random samples leave a gap of two spacings' radius
// about once in 300,000 places.
constexpr float supported_spacings = 2;
constexpr float supported_deviations = 4;
constexpr size_t blended_samples = 6;
// What a sample on the far side of a thin wall counts for.
constexpr float backward_weight = 0.01f;

constexpr int trim_smoothing_passes = 4;
// A cut keeps this part of an edge away from its ends, so that it makes no slivers.
constexpr float cut_clearance = 0.2f;

constexpr int color_smoothing_passes = 24;

// Each vertex for which is_free(v) holds takes the mean of the triangles around it.
template <class Value, class IsFree>
void smooth(std::span<const Triangle> triangles, std::vector<Value>& values, int passes,
            const IsFree& is_free) {
  std::vector<Value> sums(values.size(), Value(0));
  std::vector<float> counts(values.size(), 0);
  for (const Triangle& triangle : triangles) {
    for (const uint32_t v : triangle) counts[v] += 3;
  }
  std::vector<uint32_t> free;
  for (uint32_t v = 0; v < values.size(); ++v) {
    if (counts[v] != 0 && is_free(v)) free.push_back(v);
  }
  for (int pass = 0; pass < passes; ++pass) {
    for (const Triangle& t : triangles) {
      for (const uint32_t v : t) sums[v] += values[t[0]] + values[t[1]] + values[t[2]];
    }
    for (const uint32_t v : free) values[v] = std::exchange(sums[v], Value(0)) / counts[v];
  }
}

// Gives each invented vertex the colour of the real one that is fewest edges away, then blurs them.
void paint_invented(const Mesh& mesh, std::span<const uint8_t> is_invented,
                    std::vector<vec4>& colors) {
  std::vector<Triangle> triangles;
  std::vector<std::pair<uint32_t, uint32_t>> steps;  // along an edge, to an invented vertex
  for (const Triangle& t : mesh.triangles) {
    if (is_invented[t[0]] + is_invented[t[1]] + is_invented[t[2]] != 0) triangles.push_back(t);
    for (size_t k = 0; k < 3; ++k) {
      if (is_invented[t[k]] != 0) steps.emplace_back(t[(k + 1) % 3], t[k]);
    }
  }
  std::sort(steps.begin(), steps.end());
  std::vector<std::pair<uint32_t, uint32_t>> queue;
  std::copy_if(steps.begin(), steps.end(), std::back_inserter(queue),
               [&](const auto& step) { return is_invented[step.first] == 0; });
  std::vector<bool> is_painted(colors.size());
  for (size_t i = 0; i < queue.size(); ++i) {
    const auto [from, to] = queue[i];
    if (is_painted[to]) continue;
    is_painted[to] = true;
    colors[to] = colors[from];
    auto step = std::lower_bound(steps.begin(), steps.end(), std::pair(to, 0u));
    for (; step != steps.end() && step->first == to; ++step) queue.push_back(*step);
  }
  smooth(triangles, colors, color_smoothing_passes,
         [&](uint32_t v) { return is_invented[v] != 0; });
}

}  // namespace

Support::Support(const Samples& samples, double cell_size)
    : samples_(samples), cell_size_(static_cast<float>(cell_size)), index_(samples.positions) {}

float Support::remoteness(const PointIndex::Neighbor& nearest) const {
  const float reach = std::max(
      {supported_spacings * std::sqrt(samples_.areas[nearest.index]),
       supported_deviations * std::sqrt(samples_.noise_variances[nearest.index]), cell_size_});
  return std::sqrt(nearest.squared_distance) / reach;
}

std::vector<float> Support::remoteness(std::span<const vec3> places) const {
  std::vector<float> result(places.size());
  parallel_for(places.size(), [&](size_t i) { result[i] = remoteness(index_.nearest(places[i])); });
  return result;
}

std::vector<Rgba> Support::colors(const Mesh& mesh) const {
  const std::vector<vec3> normals = vertex_normals(mesh);
  std::vector<vec4> colors(mesh.positions.size());
  std::vector<uint8_t> is_invented(colors.size());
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
    colors[v] = sum / total + 0.5f;  // to round
    is_invented[v] = remoteness(neighbors.front()) > 1;
  });
  paint_invented(mesh, is_invented, colors);
  return {colors.begin(), colors.end()};
}

void trim(Mesh& mesh, std::vector<float> remoteness) {
  // Capped, so that a large invented triangle does not spread its remoteness over real surface.
  for (float& value : remoteness) value = std::min(value, 2.0f);
  smooth(mesh.triangles, remoteness, trim_smoothing_passes, [](uint32_t) { return true; });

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
