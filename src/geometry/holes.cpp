#include "geometry/holes.h"

#include <algorithm>
#include <unordered_map>

#include "base/parallel.h"
#include "geometry/hole_patch.h"
#include "geometry/point_index.h"
#include "mesh/edit.h"
#include "mesh/topology.h"

namespace aqp {
namespace {

// Turns about the tail of a border half-edge, visiting each half-edge that arrives there. Returns
// the last, which is on the border too.
template <class Visit>
uint32_t cross_fan(std::span<const uint32_t> twins, uint32_t leaving, const Visit& visit) {
  for (uint32_t h = previous_in_face(leaving);; h = previous_in_face(twins[h])) {
    visit(h);
    if (twins[h] == none) return h;
  }
}

// Rim point i is the head of hole[i].
HolePatch make_patch(const Mesh& mesh, std::span<const uint32_t> twins, const Hole& hole) {
  HolePatch patch;
  patch.rim = static_cast<uint32_t>(hole.size());
  std::unordered_map<uint32_t, uint32_t> place_on_rim;
  for (uint32_t i = 0; i < patch.rim; ++i) {
    place_on_rim[head(mesh.triangles, hole[i])] = i;
    patch.points.push_back(mesh.positions[head(mesh.triangles, hole[i])]);
  }
  for (uint32_t i = 0; i < patch.rim; ++i) {
    std::vector<vec3>& fan = patch.fans.emplace_back(1, patch.points[patch.previous(i)]);
    cross_fan(twins, hole[patch.previous(i)], [&](uint32_t arriving) {
      const uint32_t neighbor = tail(mesh.triangles, arriving);
      fan.push_back(mesh.positions[neighbor]);
      if (const auto other = place_on_rim.find(neighbor); other != place_on_rim.end()) {
        patch.taken_edges.emplace(std::min(i, other->second), std::max(i, other->second));
      }
    });
  }
  triangulate_patch(patch);
  refine_patch(patch);
  fair_patch(patch);
  return patch;
}

vec2 uv_at_tail(const Mesh& mesh, uint32_t half_edge) {
  return mesh.uvs[face_of(half_edge)][half_edge % 3];
}

// For all points of the patch; none if a seam meets the rim, as blending would cross the atlas.
std::vector<vec4> blend_uvs(const Mesh& mesh, const Hole& hole, const HolePatch& patch) {
  if (mesh.uvs.empty()) return {};
  const std::vector<uint32_t>& materials = mesh.triangle_materials;
  std::vector<vec4> uvs;
  for (uint32_t i = 0; i < patch.rim; ++i) {
    const uint32_t before = hole[patch.previous(i)];
    const vec2 uv = uv_at_tail(mesh, before);
    if (uv != uv_at_tail(mesh, next_in_face(hole[i]))) return {};
    if (!materials.empty() && materials[face_of(before)] != materials[face_of(hole[i])]) return {};
    uvs.emplace_back(uv, 0, 0);
  }
  blend_from_rim(patch, uvs);
  return uvs;
}

// Returns the mesh's numbers for all points of the patch.
std::vector<uint32_t> append_points(Mesh& mesh, const Hole& hole, const HolePatch& patch,
                                    const PointIndex& rim) {
  std::vector<uint32_t> vertices;
  std::vector<vec4> colors;
  for (const uint32_t h : hole) {
    vertices.push_back(head(mesh.triangles, h));
    if (!mesh.colors.empty()) colors.emplace_back(mesh.colors[vertices.back()]);
  }
  if (!colors.empty()) blend_from_rim(patch, colors);
  for (size_t i = patch.rim; i < patch.points.size(); ++i) {
    const uint32_t v = copy_vertex(mesh, vertices[rim.nearest(patch.points[i]).index]);
    mesh.positions[v] = patch.points[i];
    if (!colors.empty()) mesh.colors[v] = glm::clamp(colors[i] + 0.5f, 0.0f, 255.0f);
    if (!mesh.normals.empty()) mesh.normals[v] = vec3(0);
    vertices.push_back(v);
  }
  return vertices;
}

void append_patch(Mesh& mesh, const Hole& hole, const HolePatch& patch) {
  const PointIndex rim(std::span(patch.points).first(patch.rim));
  const std::vector<uint32_t> vertices = append_points(mesh, hole, patch, rim);
  const std::vector<vec4> uvs = blend_uvs(mesh, hole, patch);
  for (const auto& [a, b, c] : patch.triangles) {
    const vec3 centroid =
        interpolate(patch.points[a], patch.points[b], patch.points[c], vec2(1.0f / 3));
    const uint32_t nearest = next_in_face(hole[rim.nearest(centroid).index]);
    const uint32_t t = copy_triangle(mesh, face_of(nearest));
    mesh.triangles[t] = {vertices[a], vertices[b], vertices[c]};
    if (!uvs.empty()) {
      mesh.uvs[t] = {uvs[a], uvs[b], uvs[c]};
    } else if (!mesh.uvs.empty()) {
      mesh.uvs[t].fill(uv_at_tail(mesh, nearest));
    }
  }
}

}  // namespace

std::vector<Hole> find_holes(std::span<const uint32_t> twins) {
  std::vector<Hole> holes;
  std::vector<bool> seen(twins.size());
  for (uint32_t first = 0; first < twins.size(); ++first) {
    if (twins[first] != none || seen[first]) continue;
    Hole& hole = holes.emplace_back();
    for (uint32_t h = first; !seen[h]; h = cross_fan(twins, h, [](uint32_t) {})) {
      seen[h] = true;
      hole.push_back(h);
    }
  }
  return holes;
}

double perimeter(const Mesh& mesh, const Hole& hole) {
  double sum = 0;
  for (const uint32_t h : hole) sum += edge_length(mesh, h);
  return sum;
}

void fill_holes(Mesh& mesh, std::span<const uint32_t> twins, std::span<const Hole> holes) {
  std::vector<HolePatch> patches(holes.size());
  parallel_for(
      holes.size(), [&](size_t i) { patches[i] = make_patch(mesh, twins, holes[i]); }, 1);
  for (size_t i = 0; i < holes.size(); ++i) append_patch(mesh, holes[i], patches[i]);
}

}  // namespace aqp
