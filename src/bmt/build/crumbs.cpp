#include "bmt/build/crumbs.h"

#include <algorithm>
#include <cmath>

#include "base/disjoint_sets.h"
#include "geometry/morton.h"
#include "mesh/edit.h"

namespace aqp::bmt {
namespace {

// With more, a quarter of them still make a solid.
constexpr uint32_t most_crumb_triangles = 24;
// Crumbs that hide each other would else outgrow their heap. This bounds the area of one that grows
// by the mean squared distance within its group.
constexpr double most_area_of_spread = 6;

struct Component {
  dvec3 center{0};
  double area = 0;
  uint32_t triangles = 0;
  bool is_locked = false;
  double growth = 1;  // zero if it goes
};

// Each under the vertex that stands for it in `sets`.
std::vector<Component> measure(const Mesh& mesh, std::span<const uint8_t> locked,
                               DisjointSets& sets) {
  std::vector<Component> components(mesh.positions.size());
  for (const Triangle& triangle : mesh.triangles) {
    Component& component = components[sets.find(triangle[0])];
    component.area += glm::length(area_vector(mesh.positions, triangle));
    ++component.triangles;
    for (const uint32_t v : triangle) {
      component.center += mesh.positions[v];
      component.is_locked |= locked[v] != 0;
    }
  }
  for (Component& component : components)
    component.center /= 3.0 * std::max(component.triangles, 1u);
  return components;
}

// The largest stays. Returns the squared distances from the others to it, weighted by their areas.
double thin(std::span<Component* const> group) {
  Component& largest = *std::ranges::max(group, {}, &Component::area);
  double area = 0, squares = 0;
  for (Component* crumb : group) {
    area += crumb->area;
    squares += crumb->area * squared_length(crumb->center - largest.center);
    crumb->growth = 0;
  }
  largest.growth = 1;
  if (largest.area > 0) {
    const double grown = std::min(area, largest.area + most_area_of_spread * squares / area);
    largest.growth = std::sqrt(grown / largest.area);
  }
  return squares;
}

}  // namespace

std::optional<double> thin_crumbs(Mesh& mesh, size_t ratio, std::span<const uint8_t> locked,
                                  const Box& box) {
  DisjointSets sets(mesh.positions.size());
  for (const Triangle& triangle : mesh.triangles) {
    sets.unite(triangle[0], triangle[1]);
    sets.unite(triangle[0], triangle[2]);
  }
  std::vector<Component> components = measure(mesh, locked, sets);
  std::vector<Component*> crumbs;
  for (Component& component : components) {
    const bool is_small = component.triangles != 0 && component.triangles <= most_crumb_triangles;
    if (is_small && !component.is_locked) crumbs.push_back(&component);
  }
  if (ratio < 2 || crumbs.size() < ratio) return {};

  const MortonCube cube = MortonCube::around(box, 1);
  std::ranges::stable_sort(crumbs, {}, [&](const Component* c) { return cube.code(c->center); });
  double squares = 0;
  for (size_t first = 0; first < crumbs.size(); first += ratio) {
    squares += thin(std::span(crumbs).subspan(first, std::min(ratio, crumbs.size() - first)));
  }
  const double area = surface_area(mesh);
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    const Component& component = components[sets.find(v)];
    if (component.growth <= 1) continue;
    const dvec3 grown = glm::mix(component.center, dvec3(mesh.positions[v]), component.growth);
    mesh.positions[v] = glm::clamp(grown, box.lo, box.hi);
  }
  remove_triangles(
      mesh, [&](uint32_t t) { return components[sets.find(mesh.triangles[t][0])].growth == 0; });
  // Those that stay reach about halfway to those that went.
  return area > 0 ? std::sqrt(squares / area) / 2 : 0;
}

}  // namespace aqp::bmt
