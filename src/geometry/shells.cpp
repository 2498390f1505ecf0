#include "geometry/shells.h"

#include <algorithm>
#include <map>

#include "mesh/edit.h"

namespace aqp {
namespace {

// A point on a shell, from which a ray runs along +x.
struct ShellProbe {
  dvec3 point{0};
  uint32_t shell = none;
};

std::vector<ShellProbe> probes_by_height(const Mesh& mesh, const Components& components) {
  std::vector<ShellProbe> probes(components.count);
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const uint32_t shell = components.of_triangle[t];
    if (probes[shell].shell != none) continue;
    probes[shell] = {centroid(mesh, t), shell};
  }
  std::sort(probes.begin(), probes.end(),
            [](const ShellProbe& a, const ShellProbe& b) { return a.point.y < b.point.y; });
  return probes;
}

// Each edge is judged from its lower end, alike in both of its faces, so that a ray through an
// edge or a vertex crosses the surface once.
bool ray_crosses(const Mesh& mesh, const Triangle& triangle, const dvec3& from) {
  bool within = false;
  for (size_t k = 0; k < 3; ++k) {
    dvec3 low(mesh.positions[triangle[k]]), high(mesh.positions[triangle[(k + 1) % 3]]);
    if (low.y > high.y) std::swap(low, high);
    if (from.y < low.y || from.y >= high.y) continue;
    within ^= (from.z - low.z) * (high.y - low.y) < (high.z - low.z) * (from.y - low.y);
  }
  if (!within) return false;
  const dvec3 normal = area_vector(mesh.positions, triangle);
  return glm::dot(dvec3(mesh.positions[triangle[0]]) - from, normal) * normal.x > 0;
}

bool could_enclose(const Shell& outer, const Shell& inner) {
  return std::abs(outer.volume) > std::abs(inner.volume) &&
         glm::min(outer.bounds.lo, inner.bounds.lo) == outer.bounds.lo &&
         glm::max(outer.bounds.hi, inner.bounds.hi) == outer.bounds.hi;
}

// For each shell, the largest that encloses it, or else itself.
std::vector<uint32_t> find_outermost(const Mesh& mesh, const Components& components,
                                     std::span<const Shell> shells) {
  const std::vector<ShellProbe> probes = probes_by_height(mesh, components);
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> crossings;
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const uint32_t outer = components.of_triangle[t];
    const auto& [a, b, c] = mesh.triangles[t];
    const auto [bottom, top] =
        std::minmax({mesh.positions[a].y, mesh.positions[b].y, mesh.positions[c].y});
    auto probe = std::lower_bound(probes.begin(), probes.end(), bottom,
                                  [](const ShellProbe& p, double y) { return p.point.y < y; });
    for (; probe != probes.end() && probe->point.y < top; ++probe) {
      if (could_enclose(shells[outer], shells[probe->shell]) &&
          ray_crosses(mesh, mesh.triangles[t], probe->point)) {
        ++crossings[{probe->shell, outer}];
      }
    }
  }
  std::vector<uint32_t> outermost(shells.size());
  for (uint32_t s = 0; s < shells.size(); ++s) outermost[s] = s;
  for (const auto& [pair, count] : crossings) {
    const auto [inner, outer] = pair;
    if (count % 2 == 1 &&
        std::abs(shells[outer].volume) > std::abs(shells[outermost[inner]].volume)) {
      outermost[inner] = outer;
    }
  }
  return outermost;
}

}  // namespace

std::vector<Shell> measure_shells(const Mesh& mesh, const Components& components) {
  std::vector<Shell> shells(components.count);
  std::vector<dvec3> apexes(components.count);
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    const Triangle& triangle = mesh.triangles[t];
    const dvec3 corner(mesh.positions[triangle[0]]);
    const uint32_t s = components.of_triangle[t];
    Shell& shell = shells[s];
    if (shell.triangles++ == 0) apexes[s] = corner;
    const dvec3 area = area_vector(mesh.positions, triangle);
    shell.area += glm::length(area);
    shell.volume += glm::dot(area, corner - apexes[s]) / 3;
    for (const uint32_t v : triangle) shell.bounds.add(mesh.positions[v]);
  }
  return shells;
}

uint32_t wind_outward(Mesh& mesh, const Components& components) {
  const std::vector<Shell> shells = measure_shells(mesh, components);
  if (std::none_of(shells.begin(), shells.end(), [](const Shell& s) { return s.volume < 0; })) {
    return 0;
  }
  const std::vector<uint32_t> outermost = find_outermost(mesh, components, shells);
  const auto is_inside_out = [&](uint32_t outer) { return shells[outer].volume < 0; };
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    if (is_inside_out(outermost[components.of_triangle[t]])) flip_triangle(mesh, t);
  }
  return static_cast<uint32_t>(std::count_if(outermost.begin(), outermost.end(), is_inside_out));
}

}  // namespace aqp
