#include "bmt/nexus/wedges.h"

#include <utility>

#include "mesh/shading.h"

namespace aqp::nexus {
namespace {

// A corner is compared with no more of its vertex's wedges, so that a huge fan takes linear time.
constexpr int most_compared_wedges = 32;

struct Wedge {
  vec2 uv;
  Rgba color;
  uint32_t vertex;
  uint32_t earlier;   // of the same vertex
  uint32_t triangle;  // the last to use it
};

std::vector<Wedge> find_wedges(const Mesh& mesh, std::vector<Triangle>& triangles) {
  std::vector<Wedge> wedges;
  wedges.reserve(mesh.positions.size());
  std::vector<uint32_t> latest(mesh.positions.size(), none);
  const auto number = [&](const Wedge& wedge) {
    uint32_t w = wedge.earlier;
    for (int left = most_compared_wedges; w != none && left != 0; w = wedges[w].earlier, --left) {
      if (wedges[w].uv != wedge.uv || wedges[w].color != wedge.color) continue;
      if (std::exchange(wedges[w].triangle, wedge.triangle) != wedge.triangle) return w;
    }
    wedges.push_back(wedge);
    return latest[wedge.vertex] = static_cast<uint32_t>(wedges.size() - 1);
  };
  for (uint32_t t = 0; t < triangles.size(); ++t) {
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t v = triangles[t][k];
      const vec2 uv = mesh.uvs.empty() ? vec2(0) : mesh.uvs[t][k];
      triangles[t][k] = number({uv, corner_color(mesh, t, v), v, latest[v], t});
    }
  }
  return wedges;
}

}  // namespace

Batch split_into_batch(const Mesh& mesh, std::span<const NodePatch> patches, bool has_colors) {
  Batch batch;
  batch.triangles = mesh.triangles;
  const std::vector<Wedge> wedges = find_wedges(mesh, batch.triangles);
  std::vector<vec3> normals = mesh.normals, whole;
  normals.resize(mesh.positions.size(), vec3(0));
  for (const Wedge& wedge : wedges) {
    if (wedge.earlier == none || normals[wedge.vertex] != vec3(0)) continue;
    if (whole.empty()) whole = vertex_normals(mesh);
    normals[wedge.vertex] = whole[wedge.vertex];
  }
  for (const Wedge& wedge : wedges) {
    batch.positions.push_back(mesh.positions[wedge.vertex]);
    batch.normals.push_back(normals[wedge.vertex]);
    if (has_colors) batch.colors.push_back(wedge.color);
    if (!mesh.uvs.empty()) batch.uvs.push_back(wedge.uv);
  }
  uint32_t end = 0;
  for (const NodePatch& patch : patches) batch.patch_ends.push_back(end += patch.primitives);
  return batch;
}

}  // namespace aqp::nexus
