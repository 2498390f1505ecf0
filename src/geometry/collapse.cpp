// One edge collapse. The new vertex keeps the enclosed volume, after Lindstrom and Turk, "Fast and
// Memory Efficient Polygonal Simplification".
#include <algorithm>
#include <cmath>
#include <utility>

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
  for (const uint32_t vertex : star_.ring) visits_[vertex] = {};
  star_.wings.clear();
  uint32_t* ring_end = star_.ring_room.data();
  const auto visit = [&](uint32_t vertex) -> Visit& {
    *ring_end = vertex;
    ring_end += !std::exchange(visits_[vertex].is_listed, true);
    return visits_[vertex];
  };
  Blade* blade = star_.blade_room.data();
  for (const size_t end : {0u, 1u}) {
    const uint32_t other = end == 0 ? edge.b : edge.a;
    Blade* const first = blade;
    std::array<Corner, largest_fan> wings;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    size_t wing_count = 0;
    // No processor could guess which triangles are gone or are wings, so this takes no branch.
    for (const Corner corner : fan(end == 0 ? edge.a : edge.b)) {
      blade->corner = wings[wing_count] = corner;
      blade->next = after(corner);
      blade->previous = before(corner);
      const int is_left = !is_gone(corner);
      const int is_wing = int{blade->next == other} | int{blade->previous == other};
      wing_count += static_cast<size_t>(is_left & is_wing);
      blade += is_left & ~is_wing;
    }
    star_.fans[end] = {first, blade};
    for (const Blade& each : star_.fans[end]) {
      ++visit(each.next).shared[end];
      ++visit(each.previous).shared[end];
    }
    for (const Corner corner : std::span(wings.data(), end == 0 ? wing_count : 0)) {
      const bool is_forward = after(corner) == other;
      ++visit(is_forward ? before(corner) : after(corner)).wings;
      star_.wings.push_back({corner, (corner & ~3u) | ((corner & 3) + (is_forward ? 1 : 2)) % 3});
    }
  }
  star_.ring = {star_.ring_room.data(), ring_end};
}

// The link condition (Dey et al., "Topology Preserving Edge Contraction"), but that a hole with
// three sides may close.
bool Collapser::keeps_topology(Edge edge) const {
  const bool is_border = star_.wings.size() == 1;
  std::array<int, 2> oddities{};  // nonzero if an edge at that end has not just two faces
  int pinches = 0;
  for (const uint32_t vertex : star_.ring) {
    const auto [shared, wings, is_listed] = visits_[vertex];
    for (const size_t end : {0u, 1u}) oddities[end] |= (shared[end] + wings) & ~2;
    pinches |= int{wings == 0} & int{shared[0] * shared[1] > (is_border ? 1 : 0)};
  }
  if (pinches != 0 || (oddities[0] != 0 && oddities[1] != 0 && star_.wings.size() == 2)) {
    return false;
  }

  if (is_locked(edge.a) || is_locked(edge.b)) {
    const size_t end = is_locked(edge.a) ? 0 : 1;
    // An edge between locked vertices keeps its faces: the outside may have it too.
    const auto changes_locked_edge = [&](uint32_t vertex) {
      return is_locked(vertex) && visits_[vertex].shared[1 - end] != visits_[vertex].wings;
    };
    if (std::ranges::any_of(star_.ring, changes_locked_edge)) return false;
  }

  // Nor may two triangles become one.
  const auto spans_wings = [&](const Blade& blade) {
    return visits_[blade.next].wings * visits_[blade.previous].wings != 0;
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
  std::vector<uint32_t> corners{edge.a, edge.b};
  corners.insert(corners.end(), star_.ring.begin(), star_.ring.end());
  float area = 0, reach = 0;
  for (const uint32_t vertex : corners) {
    if (is_locked(vertex)) return forbidden;
    area += vertices_[vertex].area;
    reach = std::max(reach, squared_length(offset(edge.a, vertex)));
  }
  // A model must not vanish altogether.
  if (star_.wings.size() + 2 * star_.fans[0].size() >= triangle_count_) return forbidden;
  if (area * reach > most) return area * reach;
  for (const auto& wing : star_.wings) remove_triangle(wing[0]);
  for (const auto& blades : star_.fans) {
    for (const Blade& blade : blades) remove_triangle(blade.corner);
  }
  vertices_[edge.a].quadric.c += area * reach;
  return 0;
}

// An end may move only if the wings tell each of its wedges what UV to take on the way.
Collapser::Pins Collapser::seam_pins() const {
  unsigned pins = neither;
  for (const size_t end : {0u, 1u}) {
    for (const Blade& blade : star_.fans[end]) {
      Corner far = none;
      for (const auto& wing : star_.wings) {
        if (!is_same_wedge(blade.corner, wing[end])) continue;
        if (far != none && !is_same_wedge(far, wing[1 - end])) pins |= 1u << end;
        far = wing[1 - end];
      }
      if (far == none) pins |= 1u << end;
    }
  }
  return static_cast<Pins>(pins);
}

void Collapser::measure_blades(Edge edge) {
  for (const size_t end : {0u, 1u}) {
    for (Blade& blade : star_.fans[end]) {
      blade.rim = offset(blade.next, blade.previous);
      blade.normal = glm::cross(offset(end == 0 ? edge.a : edge.b, blade.next), blade.rim);
    }
  }
}

// From a. `sum` is the quadric of both ends, also from a.
vec3 Collapser::best_offset(Edge edge, const Quadric& sum, float t) const {
  const vec3 along = offset(edge.a, edge.b), start = t * along;
  const float area = vertices_[edge.a].area + vertices_[edge.b].area;
  if (area <= 0) return start;

  // Moving to start + x adds (normal . x - lost) / 6 to the volume.
  std::array<vec3, 2> normals{vec3(0), vec3(0)};
  for (const size_t end : {0u, 1u}) {
    for (const Blade& blade : star_.fans[end]) normals[end] += blade.normal;
  }
  for (const auto& wing : star_.wings) {
    normals[0] += glm::cross(offset(edge.a, after(wing[0])), offset(edge.a, before(wing[0])));
  }
  const vec3 normal = normals[0] + normals[1];
  const float lost = glm::dot(normals[1], along) - glm::dot(normal, start);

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
    for (const Blade& blade : star_.fans[end]) {
      const vec3 was = blade.normal, is = was + glm::cross(blade.rim, move);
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
    for (const Blade& blade : star_.fans[end]) {
      const Corner corner = blade.corner;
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
  measure_blades(edge);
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
  const auto start = static_cast<uint32_t>(fans_.size());
  for (const Blade& blade : std::span(star_.fans[0].begin(), star_.fans[1].end())) {
    vertex_at(blade.corner) = kept;
    fans_.push_back(blade.corner);
  }
  vertices_[kept] = {position, vertices_[kept].area + vertices_[gone].area, sum.from(to), start,
                     static_cast<uint32_t>(fans_.size()) - start};
  merged_into_[gone] = kept;
  return 0;
}

}  // namespace aqp
