#include "mesh/domain.h"

#include <limits>

#include "mesh/topology.h"

namespace aqp {
namespace {

// Edge k's entry is zero on that edge and positive inside the face.
dvec3 heights_over_edges(const dvec2& p) {
  return {p.y, 1 - p.x - p.y, p.x};
}

// The motion that brings `to` into the frame of `from`, as near to it as possible.
std::optional<Motion> nearest_unfolding(const Domain& domain, const Place& from, const Place& to) {
  if (from.face == to.face) return Motion();
  if (const uint32_t corner = corner_at(to.at); corner != none) {
    for (uint32_t k = 0; k < 3; ++k) {
      if (domain.faces[from.face][k] == domain.faces[to.face][corner]) {
        return Motion(0, to.at, face_corner(k));
      }
    }
    return std::nullopt;
  }

  // A line passes a vertex within half a turn, and so crosses at most three of its edges.
  constexpr int most_crossings = 3;
  std::optional<Motion> nearest;
  double least = std::numeric_limits<double>::infinity();
  for (uint32_t first = 3 * to.face; first < 3 * to.face + 3; ++first) {
    for (const auto turn : {next_in_face, previous_in_face}) {
      std::array<uint32_t, most_crossings> crossed{};
      int count = 0;
      bool arrived = false;
      for (uint32_t h = first; count < most_crossings && !arrived; h = turn(domain.twins[h])) {
        crossed[static_cast<size_t>(count++)] = h;
        arrived = face_of(domain.twins[h]) == from.face;
      }
      if (!arrived) continue;
      Motion motion;
      for (const uint32_t h : std::span(crossed.begin(), crossed.begin() + count)) {
        motion = domain.across(h) * motion;
      }
      const double distance = squared_length(to_cartesian(motion(to.at) - from.at));
      if (distance < least) {
        least = distance;
        nearest = motion;
      }
    }
  }
  return nearest;
}

}  // namespace

uint32_t first_off_vertices(const std::array<Place, 3>& corners) {
  for (uint32_t k = 0; k < 3; ++k) {
    if (corner_at(corners[k].at) == none) return k;
  }
  return none;
}

Motion Domain::across(uint32_t half_edge) const {
  // Edge k points 2k sixths round from the first axis, and its twin runs the other way.
  const uint32_t mine = half_edge % 3;
  const uint32_t theirs = twins[half_edge] % 3;
  return {9 + 2 * theirs - 2 * mine, face_corner(mine), face_corner((theirs + 1) % 3)};
}

Domain::Arrival Domain::walk(const Place& from, dvec2 to) const {
  // Far longer than any edge of a mesh; it ends a walk that rounding sends round and round a
  // vertex.
  constexpr int most_steps = 1000;
  uint32_t face = from.face;
  dvec2 start = from.at;
  Motion motion;
  for (int step = 0; step < most_steps && !is_in_face(to); ++step) {
    const dvec3 before = heights_over_edges(start);
    const dvec3 after = heights_over_edges(to);
    uint32_t exit = 0;
    double soonest = std::numeric_limits<double>::infinity();
    for (int k = 0; k < 3; ++k) {
      if (after[k] >= 0) continue;
      const double time = before[k] > 0 ? before[k] / (before[k] - after[k]) : after[k];
      if (time < soonest) {
        soonest = time;
        exit = static_cast<uint32_t>(k);
      }
    }
    const Motion crossing = across(3 * face + exit);
    face = face_of(twins[3 * face + exit]);
    start = crossing(start);
    to = crossing(to);
    motion = crossing * motion;
  }
  return {{face, to}, motion};
}

std::optional<Charts> Domain::unfold(const std::array<Place, 3>& corners) const {
  const uint32_t base = first_off_vertices(corners);
  if (base == none) return std::nullopt;
  Charts charts;
  for (uint32_t k = 0; k < 3; ++k) {
    const std::optional<Motion> motion = nearest_unfolding(*this, corners[base], corners[k]);
    if (!motion) return std::nullopt;
    charts[k] = *motion;
  }
  return charts;
}

std::optional<MappedTriangle> map_triangle(const Domain& domain,
                                           std::span<const DomainPoint> points,
                                           const Triangle& triangle) {
  std::array<Place, 3> corners;
  for (size_t k = 0; k < 3; ++k)
    corners[k] = {points[triangle[k]].face, points[triangle[k]].weights};
  const std::optional<Charts> charts = domain.unfold(corners);
  if (!charts) return std::nullopt;
  const uint32_t base = first_off_vertices(corners);
  MappedTriangle mapped{corners[base].face, base, {}};
  for (size_t k = 0; k < 3; ++k) mapped.layout[k] = (*charts)[k](corners[k].at);
  return mapped;
}

}  // namespace aqp
