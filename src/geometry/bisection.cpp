#include "geometry/bisection.h"

#include <cmath>
#include <queue>

#include "mesh/edit.h"
#include "mesh/topology.h"

namespace aqp {
namespace {

// Adds a vertex with the mean of all that these have.
uint32_t add_mean_vertex(Mesh& mesh, std::initializer_list<uint32_t> vertices) {
  const auto mean = [&]<class Sum>(const auto& values, Sum sum) {
    for (const uint32_t v : vertices) sum += Sum(values[v]);
    return sum / static_cast<double>(vertices.size());
  };
  mesh.positions.emplace_back(mean(mesh.positions, dvec3(0)));
  if (!mesh.normals.empty()) mesh.normals.emplace_back(mean(mesh.normals, dvec3(0)));
  if (!mesh.colors.empty()) mesh.colors.emplace_back(mean(mesh.colors, glm::dvec4(0)) + 0.5);
  for (auto& [name, type, values] : mesh.scalars) {
    // Whole numbers are often labels, which have no mean.
    const bool is_real = type == Scalar::Type::f32 || type == Scalar::Type::f64;
    const double value = is_real ? mean(values, 0.0) : values[*vertices.begin()];
    values.push_back(type == Scalar::Type::f32 ? static_cast<float>(value) : value);
  }
  return mesh.vertex_count() - 1;
}

vec2 uv_at(const Mesh& mesh, uint32_t corner) {
  return mesh.uvs.empty() ? vec2(0) : mesh.uvs[corner / 3][corner % 3];
}

void set_corner(Mesh& mesh, uint32_t corner, uint32_t vertex, const vec2& uv) {
  mesh.triangles[corner / 3][corner % 3] = vertex;
  if (!mesh.uvs.empty()) mesh.uvs[corner / 3][corner % 3] = uv;
}

// Returns the new half-edge, from `middle` to the old one's head.
uint32_t bisect_triangle(Mesh& mesh, std::vector<uint32_t>& twins, uint32_t half_edge,
                         uint32_t middle) {
  const uint32_t next = next_in_face(half_edge);
  const vec2 uv = (uv_at(mesh, half_edge) + uv_at(mesh, next)) / 2.0f;
  const uint32_t copy = 3 * copy_triangle(mesh, face_of(half_edge)) + half_edge % 3;
  set_corner(mesh, next, middle, uv);
  set_corner(mesh, copy, middle, uv);
  twins.resize(twins.size() + 3);
  join_twins(twins, next_in_face(copy), twins[next]);
  join_twins(twins, previous_in_face(copy), next);
  return copy;
}

}  // namespace

void bisect_edge(Mesh& mesh, std::vector<uint32_t>& twins, uint32_t half_edge) {
  const uint32_t twin = twins[half_edge];
  const uint32_t middle =
      add_mean_vertex(mesh, {tail(mesh.triangles, half_edge), tail(mesh.triangles, twin)});
  const uint32_t rest = bisect_triangle(mesh, twins, half_edge, middle);
  const uint32_t rest_of_twin = bisect_triangle(mesh, twins, twin, middle);
  join_twins(twins, half_edge, rest_of_twin);
  join_twins(twins, twin, rest);
}

void bisect_long_edges(Mesh& mesh, std::vector<uint32_t>& twins, double length,
                       size_t most_vertices) {
  const auto length_of = [&](uint32_t h) { return edge_length(mesh, h); };
  std::priority_queue<std::pair<double, uint32_t>> longest;
  const auto offer = [&](uint32_t t) {
    for (uint32_t h = 3 * t; h < 3 * t + 3; ++h) {
      if (length_of(h) > length) longest.emplace(length_of(h), h);
    }
  };
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) offer(t);
  while (!longest.empty() && mesh.vertex_count() < most_vertices) {
    const auto [offered_length, h] = longest.top();
    longest.pop();
    if (offered_length != length_of(h)) continue;
    const uint32_t added = mesh.triangle_count();
    const uint32_t twin = twins[h];
    bisect_edge(mesh, twins, h);
    for (const uint32_t t : {face_of(h), face_of(twin), added, added + 1}) offer(t);
  }
}

void split_at_centre(Mesh& mesh, uint32_t triangle) {
  const auto [a, b, c] = mesh.triangles[triangle];
  const uint32_t centre = add_mean_vertex(mesh, {a, b, c});
  const uint32_t first = 3 * triangle;
  const vec2 uv = (uv_at(mesh, first) + uv_at(mesh, first + 1) + uv_at(mesh, first + 2)) / 3.0f;
  set_corner(mesh, 3 * copy_triangle(mesh, triangle) + 1, centre, uv);
  set_corner(mesh, 3 * copy_triangle(mesh, triangle) + 2, centre, uv);
  set_corner(mesh, first, centre, uv);
}

}  // namespace aqp
