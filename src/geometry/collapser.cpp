#include "geometry/collapser.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/indices.h"
#include "mesh/edit.h"
#include "mesh/grid.h"

namespace aqp {
namespace {

// Moving a border or a seam sideways costs as moving so many squares on it off the surface would.
constexpr float outline_weight = 2;
// Turning black to white somewhere costs as moving the surface there by so many of the result's
// edges would.
constexpr float color_weight = 0.3f;
// A quadric measures how far a vertex is from planes. The triangles between the vertices, which
// keep the volume, are nearer to the surface by about this much.
constexpr double deviation_of_quadric = 0.6;

}  // namespace

Collapser::Collapser(Mesh& mesh, const SimplifyOptions& options)
    : mesh_(mesh),
      options_(options),
      has_seams_(!mesh.uvs.empty() || !mesh.triangle_materials.empty()),
      triangle_count_(mesh.triangle_count()),
      merged_into_(count_to(mesh.positions.size())),
      visits_(mesh.positions.size()) {
  Spacing spacing;
  spacing.add_edges(mesh);
  // A power of two, so that scaling rounds nothing.
  if (spacing.typical() > 0) {
    scale_ = std::ldexp(1.0f, std::clamp(-std::ilogb(spacing.typical()), -120, 120));
  }
  vertices_.reserve(mesh.positions.size());
  for (const vec3& position : mesh.positions) vertices_.push_back({position});
  add_face_quadrics();
}

void Collapser::add_face_quadrics() {
  const std::span<const float> weights = options_.weights;
  const float final_edge =
      std::sqrt(static_cast<float>(triangle_count_) / static_cast<float>(options_.triangles + 1));
  for (const Triangle& triangle : mesh_.triangles) {
    const vec3 u = offset(triangle[0], triangle[1]), v = offset(triangle[0], triangle[2]);
    const vec3 normal = glm::cross(u, v);
    const float length = glm::length(normal);
    if (!std::isnormal(length)) continue;
    const float share =
        length / 6 *
        (weights.empty()
             ? 1
             : (weights[triangle[0]] + weights[triangle[1]] + weights[triangle[2]]) / 3);
    const vec3 weighted = normal * (std::sqrt(share) / length);
    Quadric quadric = Quadric::plane(weighted);
    if (!mesh_.colors.empty()) {
      // A vertex that slides up a gradient changes the colour under it.
      const auto color = [&](size_t k) { return vec3(mesh_.colors[triangle[k]]); };
      const float unit = color_weight * final_edge / (UINT8_MAX * std::sqrt(3 * length));
      const vec3 along_u = (color(1) - color(0)) * unit, along_v = (color(2) - color(0)) * unit;
      const vec3 across_v = glm::cross(v, weighted), across_u = glm::cross(weighted, u);
      for (int c = 0; c < 3; ++c) {
        quadric += Quadric::plane(along_u[c] * across_v + along_v[c] * across_u);
      }
    }
    for (const uint32_t corner : triangle) {
      vertices_[corner].quadric += quadric;
      vertices_[corner].area += share;
    }
  }
}

// The plane that stands on the edge, upright to the corner's triangle.
void Collapser::add_outline_quadric(uint32_t vertex, uint32_t along, Corner corner) {
  const vec3 normal = glm::cross(offset(vertex, after(corner)), offset(vertex, before(corner)));
  const vec3 across = glm::cross(offset(vertex, along), normalize_or(normal, vec3(0)));
  vertices_[vertex].quadric += Quadric::plane(across * std::sqrt(outline_weight / 2));
}

// Of two corners at one vertex.
bool Collapser::is_same_wedge(Corner first, Corner second) const {
  const auto& materials = mesh_.triangle_materials;
  const auto& uvs = mesh_.uvs;
  return (materials.empty() || materials[first >> 2] == materials[second >> 2]) &&
         (uvs.empty() || uvs[first >> 2][first & 3] == uvs[second >> 2][second & 3]);
}

void Collapser::remove_gone_triangles() {
  remove_triangles(mesh_, [&](uint32_t t) { return is_gone(4 * t); });
}

void Collapser::build_fans() {
  for (Vertex& vertex : vertices_) vertex.fan_size = 0;
  for (const Triangle& triangle : mesh_.triangles) {
    for (const uint32_t v : triangle) ++vertices_[v].fan_size;
  }
  uint32_t start = 0;
  for (Vertex& vertex : vertices_) {
    vertex.fan_start = start;
    start += std::exchange(vertex.fan_size, 0);
  }
  fans_.reserve(2 * size_t{start});
  fans_.resize(start);
  for (uint32_t t = 0; t < triangle_count_; ++t) {
    for (uint32_t k = 0; k < 3; ++k) {
      Vertex& vertex = vertices_[mesh_.triangles[t][k]];
      fans_[vertex.fan_start + vertex.fan_size++] = 4 * t + k;
    }
  }
}

std::vector<Collapser::Edge> Collapser::list_edges() {
  remove_gone_triangles();
  build_fans();
  const bool adds_outlines = !std::exchange(has_outlines_, true);
  const auto& face_colors = mesh_.triangle_colors;

  // For each neighbour: the corner whose triangle has an edge to it, and no match yet.
  struct Spoke {
    uint32_t hub = none;
    Corner unmatched = none;
  };
  std::vector<Spoke> spokes(vertices_.size());
  std::vector<Edge> edges;
  edges.reserve(2 * size_t{triangle_count_});
  for (uint32_t v = 0; v < vertices_.size(); ++v) {
    const auto matches = [&](Corner first, Corner second) {
      return first != none && (!has_seams_ || is_same_wedge(first, second)) &&
             (face_colors.empty() || face_colors[first >> 2] == face_colors[second >> 2]);
    };
    int open = 0;
    for (const Corner corner : fan(v)) {
      for (const uint32_t neighbor : {after(corner), before(corner)}) {
        Spoke& spoke = spokes[neighbor];
        if (spoke.hub != v) {
          spoke = {v, corner};
          ++open;
          if (v < neighbor) edges.push_back({v, neighbor});
        } else if (matches(spoke.unmatched, corner)) {
          spoke.unmatched = none;
          --open;
        }
      }
    }
    if (open == 0 || !adds_outlines) continue;
    for (const Corner corner : fan(v)) {
      for (const uint32_t neighbor : {after(corner), before(corner)}) {
        const bool is_outside_joined = is_locked(v) && is_locked(neighbor);
        if (spokes[neighbor].unmatched == corner && !is_outside_joined) {
          add_outline_quadric(v, neighbor, corner);
        }
      }
    }
  }
  return edges;
}

double Collapser::finish() {
  remove_gone_triangles();
  double error = 0, area = 0;
  for (uint32_t v = 0; v < vertices_.size(); ++v) {
    if (merged_into_[v] != v) continue;
    mesh_.positions[v] = vertices_[v].position;
    error += vertices_[v].quadric.c;
    area += vertices_[v].area;
  }
  const double deviation = deviation_of_quadric * std::sqrt(error / area) / scale_;
  return std::isfinite(deviation) ? deviation : 0;
}

}  // namespace aqp
