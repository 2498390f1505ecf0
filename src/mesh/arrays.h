// The arrays of a Mesh or a PagedMesh, for work that treats them all alike.
#pragma once

#include "mesh/mesh.h"

namespace aqp {

// Calls visit(blank, array of the first mesh, the same of the others...) for each array that has a
// value for each vertex. `blank` stands for no value. The meshes must have the same scalars.
template <class Visit, class First, class... Others>
void visit_vertex_arrays(const Visit& visit, First& first, Others&... others) {
  visit(vec3(0), first.positions, others.positions...);
  visit(vec3(0), first.normals, others.normals...);
  visit(Rgba(255), first.colors, others.colors...);
  for (size_t s = 0; s < first.scalars.size(); ++s) {
    visit(0.0, first.scalars[s].values, others.scalars[s].values...);
  }
}

// The same for what each triangle has besides its indices.
template <class Visit, class... Meshes>
void visit_triangle_attributes(const Visit& visit, Meshes&... meshes) {
  visit(std::array<vec2, 3>{}, meshes.uvs...);
  visit(none, meshes.triangle_materials...);
  visit(Rgba(255), meshes.triangle_colors...);
}

// Both, and the indices.
template <class Visit, class... Meshes>
void visit_arrays(const Visit& visit, Meshes&... meshes) {
  visit_vertex_arrays(visit, meshes...);
  visit(Triangle{}, meshes.triangles...);
  visit_triangle_attributes(visit, meshes...);
}

// An empty mesh with the origin and the scalars of `mesh`.
template <class AnyMesh>
Mesh empty_like(const AnyMesh& mesh) {
  Mesh empty;
  empty.origin = mesh.origin;
  for (const auto& scalar : mesh.scalars) empty.scalars.push_back({scalar.name, scalar.type, {}});
  return empty;
}

// The origin and the arrays above, as they lie in memory: for a Spill, and not for a file.
Bytes pack_arrays(const Mesh& mesh, ByteSpan tail = {});
// Leaves `in` at the tail.
Mesh unpack_arrays(ByteReader& in);

}  // namespace aqp
