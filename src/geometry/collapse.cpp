// One edge collapse. The new vertex keeps the enclosed volume, after Lindstrom and Turk, "Fast and
// Memory Efficient Polygonal Simplification".
#include <algorithm>
#include <cmath>

#include "geometry/collapser.h"

namespace aqp {
namespace {

constexpr float forbidden = std::numeric_limits<float>::infinity();
// Every surface counts as rough by this squared slope, so that where it is flat the short edges go
// first, and the triangles stay round.
constexpr float roughness = 3e-4f;
// Holds a vertex near its edge in the directions that the planes hardly fix.
constexpr float damping = 1e-2f;
// A triangle may turn by up to 78 degrees.
constexpr float least_squared_cosine = 0.04f;
// The hub of a larger fan waits until its rim has shrunk; to search it often would be quadratic.
constexpr uint32_t largest_fan = 120;

}  // namespace

Collapser::Pins Collapser::pins_of(Edge edge) const {
  const bool a = is_locked(edge.a) || (walls(edge.a) & ~walls(edge.b)) != 0;
  const bool b = is_locked(edge.b) || (walls(edge.b) & ~walls(edge.a)) != 0;
  return static_cast<Pins>((a ? pin_a : 0) | (b ? pin_b : 0));
}

Collapser::Price Collapser::price(Edge edge, Pins pins) const {
  if (pins == both) return {forbidden};
  const Vertex& a = vertices_[edge.a];
  const Vertex& b = vertices_[edge.b];
  const vec3 along = offset(edge.a, edge.b);
  // Each end's error is a parabola in the distance from it.
  const float rough = roughness * squared_length(along);
  const float bend_a = glm::dot(along, a.quadric.times(along)) + rough * a.area;
  const float bend_b = glm::dot(along, b.quadric.times(along)) + rough * b.area;
  const float slope_a = glm::dot(along, a.quadric.b), slope_b = -glm::dot(along, b.quadric.b);
  float t = pins == pin_b ? 1 : 0;
  if (pins == neither && bend_a + bend_b > 0) {
    t = std::clamp((bend_b + slope_b - slope_a) / (bend_a + bend_b), 0.0f, 1.0f);
  }
  const float s = 1 - t;
  return {
      (bend_a * t + 2 * slope_a) * t + a.quadric.c + (bend_b * s + 2 * slope_b) * s + b.quadric.c,
      t};
}

void Collapser::gather_star(Edge edge) {
  ++stamp_;
  star_.wings.clear();
  star_.ring.clear();
  const auto visit = [&](uint32_t vertex) -> Visit& {
    Visit& entry = visits_[vertex];
    if (entry.stamp != stamp_) {
      entry = {stamp_};
      star_.ring.push_back(vertex);
    }
    return entry;
  };
  for (const size_t end : {0u, 1u}) {
    const uint32_t other = end == 0 ? edge.b : edge.a;
    star_.fans[end].clear();
    for (const Corner corner : fan(end == 0 ? edge.a : edge.b)) {
      if (is_gone(corner)) continue;
      const uint32_t next = after(corner), previous = before(corner);
      if (next != other && previous != other) {
        star_.fans[end].push_back(corner);
        ++visit(next).shared[end];
        ++visit(previous).shared[end];
      } else if (end == 0) {
        ++visit(next == other ? previous : next).wings;
        const uint32_t k = ((corner & 3) + (next == other ? 1 : 2)) % 3;
        star_.wings.push_back({corner, (corner & ~3u) | k});
      }
    }
  }
}

// The link condition (Dey et al., "Topology Preserving Edge Contraction"), but that a hole with
// three sides may close.
bool Collapser::keeps_topology(Edge edge) const {
  const bool is_border = star_.wings.size() == 1;
  const std::array locked{is_locked(edge.a), is_locked(edge.b)};
  std::array<bool, 2> is_open{};
  for (const uint32_t vertex : star_.ring) {
    const auto [stamp, shared, wings] = visits_[vertex];
    for (const size_t end : {0u, 1u}) {
      const int faces = shared[end] + wings;
      is_open[end] |= faces != 0 && faces != 2;
      if (!locked[end] || !is_locked(vertex)) continue;
      // What is outside may have this edge already, or may need it.
      if (faces == 0 || shared[0] + shared[1] != faces) return false;
    }
    const bool closes_hole = is_border && shared[0] == 1 && shared[1] == 1;
    if (wings == 0 && shared[0] != 0 && shared[1] != 0 && !closes_hole) return false;
  }
  if (is_open[0] && is_open[1] && star_.wings.size() == 2) return false;

  // Nor may two triangles become one.
  const auto spans_wings = [&](Corner c) {
    return visits_[after(c)].wings != 0 && visits_[before(c)].wings != 0;
  };
  return std::ranges::none_of(star_.fans[0], spans_wings) ||
         std::ranges::none_of(star_.fans[1], spans_wings);
}

// A lone triangle, two back to back, or a tetrahedron.
bool Collapser::is_whole_component() const {
  if (star_.ring.size() > 2 || star_.fans[0].size() != star_.fans[1].size()) return false;
  return star_.fans[0].size() + 1 == star_.ring.size() &&
         std::ranges::all_of(star_.ring, [&](uint32_t vertex) {
           const auto is_left = [&](Corner c) { return !is_gone(c); };
           const Visit& visit = visits_[vertex];
           return fan(vertex).size() <= largest_fan &&
                  std::ranges::count_if(fan(vertex), is_left) ==
                      visit.wings + visit.shared[0] + visit.shared[1];
         });
}

// All of its surface is then as far from what remains as it is long, for all we know.
float Collapser::drop_component(Edge edge, float most) {
  star_.ring.insert(star_.ring.end(), {edge.a, edge.b});
  float area = 0, reach = 0;
  for (const uint32_t vertex : star_.ring) {
    if (is_locked(vertex)) return forbidden;
    area += vertices_[vertex].area;
    reach = std::max(reach, squared_length(offset(edge.a, vertex)));
  }
  // A model must not vanish altogether.
  if (star_.wings.size() + 2 * star_.fans[0].size() >= triangle_count_) return forbidden;
  if (area * reach > most) return area * reach;
  for (const auto& wing : star_.wings) remove_triangle(wing[0]);
  for (const auto& corners : star_.fans) {
    for (const Corner corner : corners) remove_triangle(corner);
  }
  vertices_[edge.a].quadric.c += area * reach;
  return 0;
}

// An end may move only if the wings tell each of its wedges what UV to take on the way.
Collapser::Pins Collapser::seam_pins() const {
  unsigned pins = neither;
  for (const size_t end : {0u, 1u}) {
    for (const Corner corner : star_.fans[end]) {
      Corner far = none;
      for (const auto& wing : star_.wings) {
        if (!is_same_wedge(corner, wing[end])) continue;
        if (far != none && !is_same_wedge(far, wing[1 - end])) pins |= 1u << end;
        far = wing[1 - end];
      }
      if (far == none) pins |= 1u << end;
    }
  }
  return static_cast<Pins>(pins);
}

// From a. `sum` is the quadric of both ends, also from a.
vec3 Collapser::best_offset(Edge edge, const Quadric& sum, float t) const {
  const vec3 along = offset(edge.a, edge.b), start = t * along;
  const float area = vertices_[edge.a].area + vertices_[edge.b].area;
  if (area <= 0) return start;

  // Moving to start + x adds (normal . x - lost) / 6 to the volume.
  vec3 normal(0);
  float lost = 0;
  const auto add = [&](uint32_t hub, Corner corner, const vec3& from_hub) {
    const vec3 own = glm::cross(offset(hub, after(corner)), offset(hub, before(corner)));
    normal += own;
    lost -= glm::dot(own, from_hub);
  };
  for (const Corner corner : star_.fans[0]) add(edge.a, corner, start);
  for (const Corner corner : star_.fans[1]) add(edge.b, corner, start - along);
  for (const auto& wing : star_.wings) add(edge.a, wing[0], start);

  const Quadric inverse = sum.inverse(damping * area);
  // UVs are known only along the edge, so a textured vertex leaves it only along the normal.
  vec3 step = mesh_.uvs.empty() ? -inverse.times(sum.times(start) + sum.b) : vec3(0);
  const vec3 cheapest = mesh_.uvs.empty() ? inverse.times(normal) : normal;
  const vec3 kept =
      step + cheapest * ((lost - glm::dot(normal, step)) / glm::dot(normal, cheapest));
  // These tests also turn away what is not a number.
  const float reach = squared_length(along);
  if (squared_length(kept) <= reach) return start + kept;
  return squared_length(step) <= reach ? start + step : start;
}

// Whether a triangle would turn over, or lose all its area, if both ends went `to` from a.
bool Collapser::folds(Edge edge, const vec3& to) const {
  for (const size_t end : {0u, 1u}) {
    const uint32_t hub = end == 0 ? edge.a : edge.b;
    const vec3 move = to - offset(edge.a, hub);
    if (move == vec3(0)) continue;
    for (const Corner corner : star_.fans[end]) {
      const vec3 u = offset(hub, after(corner)), v = offset(hub, before(corner));
      const vec3 was = glm::cross(u, v), is = was + glm::cross(v - u, move);
      const float dot = glm::dot(was, is), weight = squared_length(was);
      if (weight > 0 && dot * std::abs(dot) <= least_squared_cosine * weight * squared_length(is)) {
        return true;
      }
    }
  }
  return false;
}

// Scalars stay those of the kept end, since a class or a time has no mean.
void Collapser::blend_attributes(Edge edge, uint32_t kept, float t) {
  if (auto& colors = mesh_.colors; !colors.empty()) {
    colors[kept] = Rgba(glm::mix(vec4(colors[edge.a]), vec4(colors[edge.b]), t) + 0.5f);
  }
  if (auto& normals = mesh_.normals; !normals.empty() && t > 0 && t < 1) {
    normals[kept] = normalize_or(glm::mix(normals[edge.a], normals[edge.b], t), normals[kept]);
  }
  if (mesh_.uvs.empty()) return;
  const auto uv = [&](Corner c) -> vec2& { return mesh_.uvs[c >> 2][c & 3]; };
  for (const size_t end : {0u, 1u}) {
    if (t == static_cast<float>(end)) continue;
    for (const Corner corner : star_.fans[end]) {
      const auto wing = std::ranges::find_if(
          star_.wings, [&](const auto& each) { return is_same_wedge(corner, each[end]); });
      uv(corner) = glm::mix(uv((*wing)[0]), uv((*wing)[1]), t);
    }
  }
}

void Collapser::remove_triangle(Corner corner) {
  mesh_.triangles[corner >> 2][0] = none;
  --triangle_count_;
}

float Collapser::collapse(Edge edge, Price quoted, float most) {
  if (std::max(fan(edge.a).size(), fan(edge.b).size()) > largest_fan) return forbidden;
  gather_star(edge);
  if (star_.wings.empty()) return forbidden;
  if (is_whole_component()) return drop_component(edge, most);
  if (!keeps_topology(edge)) return forbidden;

  Pins pins = pins_of(edge);
  if (const auto all = static_cast<Pins>(has_seams_ ? pins | seam_pins() : pins); all != pins) {
    pins = all;
    quoted = price(edge, pins);
    if (quoted.cost > most) return quoted.cost;
  }

  const bool keeps_a = quoted.t <= 0.5f;
  const uint32_t kept = keeps_a ? edge.a : edge.b, gone = keeps_a ? edge.b : edge.a;
  Quadric sum = vertices_[edge.b].quadric.from(offset(edge.b, edge.a));
  sum += vertices_[edge.a].quadric;
  vec3 position = vertices_[kept].position;
  if (pins == neither) {
    const vec3 step =
        walls(kept) != 0 ? quoted.t * offset(edge.a, edge.b) : best_offset(edge, sum, quoted.t);
    position = vertices_[edge.a].position + step / scale_;
    if (options_.place) position = options_.place(kept, position);
  }
  const vec3 to = (position - vertices_[edge.a].position) * scale_;
  if (folds(edge, to)) return forbidden;

  blend_attributes(edge, kept, quoted.t);
  for (const auto& wing : star_.wings) remove_triangle(wing[0]);
  for (const Corner corner : star_.fans[keeps_a ? 1 : 0]) vertex_at(corner) = kept;
  const auto start = static_cast<uint32_t>(fans_.size());
  for (const auto& corners : star_.fans) fans_.insert(fans_.end(), corners.begin(), corners.end());
  vertices_[kept] = {position, vertices_[kept].area + vertices_[gone].area, sum.from(to), start,
                     static_cast<uint32_t>(fans_.size()) - start};
  merged_into_[gone] = kept;
  return 0;
}

}  // namespace aqp
