// The lookups here have twins in shaders/octree_*.
#include "apo/octree.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"

namespace aqp::apo {
namespace {

// A node has its full weight if its normal is within this cosine of the coarse mesh's, and none
// from a right angle on: it then belongs to the other side of a wall or a crease.
constexpr float trusted_cosine = 0.3f;
// The level above always has this weight, and so takes over where all nodes are on the wrong side.
constexpr float least_inheritance = 1.0f / 256;

Appearance appearance_of(const Octree& tree, uint32_t node) {
  return {vec3(tree.normal(node)) / float{unit_normal}, tree.color(node)};
}

Appearance mixed(const Appearance& a, const Appearance& b, float share) {
  return {glm::mix(a.normal, b.normal, share), glm::mix(a.color, b.color, share)};
}

Appearance nearest(const Octree& tree, const vec3& place, const vec3& side, float depth) {
  Appearance result{side, tree.color(0)};
  uint32_t node = 0;
  for (int level = 1; level <= static_cast<int>(std::ceil(depth)); ++level) {
    node = tree.child(node, octant_of(place * static_cast<float>(1 << level)));
    if (node == none) break;
    const Appearance own = appearance_of(tree, node);
    if (glm::dot(own.normal, side) > 0) result = own;
  }
  return result;
}

// Where a cell has no node because a leaf covers it.
constexpr uint32_t inherited = none - 1;

// The eight cells of one level whose centres surround a place.
struct Surround {
  ivec3 low;
  std::array<uint32_t, 8> nodes;  // each a node, `inherited`, or `none` if the cell is empty

  Surround descend(const Octree& tree, const ivec3& finer_low) const {
    Surround finer{finer_low, {}};
    for (uint32_t i = 0; i < 8; ++i) {
      const ivec3 cell = finer_low + octant_offset(i);
      const uint32_t parent = nodes[octant_of((cell >> 1) - low)];
      finer.nodes[i] = parent >= inherited          ? parent
                       : tree.children(parent) == 0 ? inherited
                                                    : tree.child(parent, octant_of(cell));
    }
    return finer;
  }
};

Appearance trilinear(const Octree& tree, const vec3& place, const vec3& side, float depth) {
  Appearance result{side, tree.color(0)};
  Surround cells{glm::floor(place - 0.5f), {}};
  cells.nodes.fill(none);
  cells.nodes[octant_of(cells.low)] = 0;
  for (int level = 1; level <= static_cast<int>(std::ceil(depth)); ++level) {
    const vec3 scaled = place * static_cast<float>(1 << level) - 0.5f;
    cells = cells.descend(tree, glm::floor(scaled));
    // A running mean, which starts from the level above.
    Appearance mean = result;
    float total = least_inheritance;
    for (uint32_t i = 0; i < 8; ++i) {
      const uint32_t node = cells.nodes[i];
      if (node == none) continue;
      const vec3 nearness = 1.0f - glm::abs(scaled - vec3(cells.low + octant_offset(i)));
      const Appearance own = node == inherited ? result : appearance_of(tree, node);
      float weight = nearness.x * nearness.y * nearness.z;
      if (node != inherited) weight *= glm::smoothstep(0.0f, trusted_cosine, dot(own.normal, side));
      total += weight;
      mean = mixed(mean, own, weight / total);
    }
    result = mixed(result, mean, std::min(depth - static_cast<float>(level - 1), 1.0f));
  }
  return result;
}

// For each vertex, the side of a square of the area that it stands for.
std::vector<double> vertex_spacings(const Mesh& mesh) {
  std::vector<double> spacings(mesh.positions.size());
  for (const Triangle& triangle : mesh.triangles) {
    const double area = glm::length(area_vector(mesh.positions, triangle));
    for (const uint32_t v : triangle) spacings[v] += area / 3;
  }
  for (double& spacing : spacings) spacing = std::sqrt(spacing);
  return spacings;
}

}  // namespace

uint32_t Octree::find(const ivec3& cell, int level) const {
  if ((cell.x | cell.y | cell.z) >> level != 0) return none;
  uint32_t node = 0;
  while (level > 0 && node != none) node = child(node, octant_of(cell >> --level));
  return node;
}

int OctreeModel::level_under(double length) const {
  int level = 0;
  while (level < deepest_level && std::ldexp(cube.side, -level) >= length) ++level;
  return level;
}

Appearance look_up(const OctreeModel& model, const vec3& position, const vec3& side, double spacing,
                   Filter filter) {
  const vec3 place = glm::clamp(vec3(model.cube.to_unit(position)), 0.0f, 1 - 0x1p-20f);
  const auto depth = static_cast<float>(
      std::clamp<double>(std::log2(model.cube.side / spacing), 0, model.arrivals.back().level));
  const Appearance found =
      (filter == Filter::nearest ? nearest : trilinear)(model.tree, place, side, depth);
  const bool is_useful = model.level_after(model.arrivals.size()) >= model.first_useful_level;
  return {is_useful ? normalize_or(found.normal, side) : side, found.color};
}

Mesh to_mesh(const OctreeModel& model) {
  // The filter spans two cells, which should be about what the vertex stands for.
  constexpr double cells_to_a_vertex = 2;
  Mesh mesh = model.coarse;
  const std::vector<double> spacings = vertex_spacings(mesh);
  mesh.normals = vertex_normals(mesh);
  if (!model.tree.colors.empty()) mesh.colors.resize(mesh.positions.size());
  parallel_for(mesh.positions.size(), [&](size_t v) {
    const Appearance found = look_up(model, mesh.positions[v], mesh.normals[v],
                                     spacings[v] / cells_to_a_vertex, Filter::trilinear);
    mesh.normals[v] = found.normal;
    if (!mesh.colors.empty()) mesh.colors[v] = Rgba(found.color + 0.5f, 255);
  });
  return mesh;
}

}  // namespace aqp::apo
