#include "p3dw/veto.h"

#include <algorithm>

namespace aqp::p3dw {
namespace {

// Of the angle by which a new triangle may face away from its patch, unless an old one did by more.
constexpr float least_cosine = 0.5f;

// From the vertex. That to the cap is zero, and so its triangles have no area.
using Spokes = std::array<vec3, most_valence>;

struct Star {
  vec3 normal{0};
  float area = 0;
  float worst_cosine = least_cosine;
};

Star measure_star(const Spokes& spokes, int valence) {
  Star star;
  Spokes normals;
  for (int i = 0; i < valence; ++i) {
    normals[i] = glm::cross(spokes[i], spokes[i + 1 == valence ? 0 : i + 1]);
    star.normal += normals[i];
  }
  if (const float length = glm::length(star.normal); length > 0) star.normal /= length;
  for (int i = 0; i < valence; ++i) {
    const float area = glm::length(normals[i]);
    star.area += area;
    if (area > 0)
      star.worst_cosine = std::min(star.worst_cosine, glm::dot(normals[i], star.normal) / area);
  }
  return star;
}

// The sliver between the old border and the new, times its width squared.
float harm_to_border(const Removal& removal, const Spokes& spokes) {
  const int valence = removal.shape->valence;
  const vec3& before = spokes[(removal.cap_place + valence - 1) % valence];
  const vec3& after = spokes[(removal.cap_place + 1) % valence];
  const float area = glm::length(glm::cross(before, after));
  const float chord = squared_length(after - before);
  return chord > 0 ? area / chord * area * area : 0;
}

float color_contrast(const Removal& removal, std::span<const Rgba> colors) {
  vec4 sum(0);
  float count = 0;
  for (int i = 0; i < removal.shape->valence; ++i) {
    if (i == removal.cap_place) continue;
    sum += vec4(colors[removal.ring[i]]);
    ++count;
  }
  return squared_length(vec4(colors[removal.vertex]) - sum / count);
}

}  // namespace

std::optional<Harm> harm_of(const Removal& removal, std::span<const ivec3> points,
                            std::span<const Rgba> colors) {
  const int valence = removal.shape->valence, cap_place = removal.cap_place;
  Spokes spokes{};
  for (int i = 0; i < valence; ++i) {
    if (i != cap_place) spokes[i] = vec3(points[removal.ring[i]] - points[removal.vertex]);
  }
  const Star star = measure_star(spokes, valence);
  float volume = 0;  // between the old triangles and the new
  for (int t = 0; t < valence - 2; ++t) {
    const auto [a, b, c] = (*removal.filling)[t];
    if (a == cap_place || b == cap_place || c == cap_place) continue;
    const vec3 normal = glm::cross(spokes[b] - spokes[a], spokes[c] - spokes[a]);
    // The margin lets rounding pass where a flat star is folded already.
    if (glm::dot(normal, star.normal) < (star.worst_cosine - 1e-3f) * glm::length(normal))
      return std::nullopt;
    volume += std::abs(glm::dot(normal, spokes[a]));
  }

  Harm harm;
  if (star.area > 0) harm.depth = volume / star.area;
  harm.shape = harm.depth * volume + (cap_place >= 0 ? harm_to_border(removal, spokes) : 0);
  if (!colors.empty()) harm.color = color_contrast(removal, colors) * star.area;
  return harm;
}

Harm tolerance_for(std::span<const Harm> sample, double share) {
  if (sample.empty()) return {INFINITY, INFINITY};
  const auto quantile = [&](float Harm::*kind, double below) {
    std::vector<float> values;
    for (const Harm& harm : sample) values.push_back(harm.*kind);
    const auto place =
        values.begin() + static_cast<ptrdiff_t>(below * static_cast<double>(values.size()));
    std::nth_element(values.begin(), place, values.end());
    return *place;
  };
  // Colour vetoes a third as many as shape does.
  return {quantile(&Harm::shape, share), quantile(&Harm::color, (2 + share) / 3)};
}

}  // namespace aqp::p3dw
