#include "mesh/edit.h"

#include "mesh/arrays.h"

namespace aqp {
namespace {

template <class Visit>
void for_each_vertex_array(Mesh& mesh, const Visit& visit) {
  visit_vertex_arrays([&](const auto& /*blank*/, auto& values) { visit(values); }, mesh);
  if (mesh.parameterization) visit(mesh.parameterization->points);
}

template <class Visit>
void for_each_triangle_array(Mesh& mesh, const Visit& visit) {
  visit(mesh.triangles);
  visit_triangle_attributes([&](const auto& /*blank*/, auto& values) { visit(values); }, mesh);
}

template <class T>
void append_copy(std::vector<T>& values, uint32_t index) {
  if (!values.empty()) values.push_back(values[index]);
}

}  // namespace

void select_vertices(Mesh& mesh, std::span<const uint32_t> sources) {
  for_each_vertex_array(mesh, [&](auto& values) { select(values, sources); });
}

void select_triangles(Mesh& mesh, std::span<const uint32_t> sources) {
  for_each_triangle_array(mesh, [&](auto& values) { select(values, sources); });
}

uint32_t copy_vertex(Mesh& mesh, uint32_t vertex) {
  for_each_vertex_array(mesh, [&](auto& values) { append_copy(values, vertex); });
  return mesh.vertex_count() - 1;
}

uint32_t copy_triangle(Mesh& mesh, uint32_t triangle) {
  for_each_triangle_array(mesh, [&](auto& values) { append_copy(values, triangle); });
  return mesh.triangle_count() - 1;
}

void flip_triangle(Mesh& mesh, uint32_t triangle) {
  std::swap(mesh.triangles[triangle][1], mesh.triangles[triangle][2]);
  if (!mesh.uvs.empty()) std::swap(mesh.uvs[triangle][1], mesh.uvs[triangle][2]);
}

uint32_t remove_unused_vertices(Mesh& mesh) {
  std::vector<uint32_t> numbers(mesh.positions.size(), none);
  for (const Triangle& triangle : mesh.triangles) {
    for (const uint32_t v : triangle) numbers[v] = 0;
  }
  std::vector<uint32_t> used;
  for (uint32_t v = 0; v < numbers.size(); ++v) {
    if (numbers[v] == none) continue;
    numbers[v] = static_cast<uint32_t>(used.size());
    used.push_back(v);
  }
  if (used.size() == numbers.size()) return 0;
  select_vertices(mesh, used);
  for (Triangle& triangle : mesh.triangles) {
    for (uint32_t& v : triangle) v = numbers[v];
  }
  return static_cast<uint32_t>(numbers.size() - used.size());
}

}  // namespace aqp
