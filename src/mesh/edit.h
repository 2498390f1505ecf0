// Changes to a mesh that take the attributes along.
#pragma once

#include <span>

#include "mesh/mesh.h"

namespace aqp {

// Vertex or triangle i becomes what number sources[i] was. The triangles' indices do not change.
void select_vertices(Mesh& mesh, std::span<const uint32_t> sources);
void select_triangles(Mesh& mesh, std::span<const uint32_t> sources);

// Appends a copy, and returns its number.
uint32_t copy_vertex(Mesh& mesh, uint32_t vertex);
uint32_t copy_triangle(Mesh& mesh, uint32_t triangle);

// Swaps the second corner with the third.
void flip_triangle(Mesh& mesh, uint32_t triangle);

// These keep the order of what remains, and return how many they removed.
uint32_t remove_unused_vertices(Mesh& mesh);

template <class Predicate>
uint32_t remove_triangles(Mesh& mesh, const Predicate& is_unwanted) {
  std::vector<uint32_t> kept;
  for (uint32_t t = 0; t < mesh.triangle_count(); ++t) {
    if (!is_unwanted(t)) kept.push_back(t);
  }
  const auto removed = static_cast<uint32_t>(mesh.triangles.size() - kept.size());
  if (removed != 0) select_triangles(mesh, kept);
  return removed;
}

// values[i] becomes what values[sources[i]] was. An absent attribute stays absent.
template <class T>
void select(std::vector<T>& values, std::span<const uint32_t> sources) {
  if (values.empty()) return;
  std::vector<T> selected(sources.size());
  for (size_t i = 0; i < sources.size(); ++i) selected[i] = values[sources[i]];
  values = std::move(selected);
}

}  // namespace aqp
