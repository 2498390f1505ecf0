// A Mesh that may not fit in memory: what readers fill and writers empty.
#pragma once

#include "base/lookup.h"
#include "mesh/mesh.h"

namespace aqp {

struct PagedScalar {
  std::string name;
  Scalar::Type type = Scalar::Type::f32;
  PagedArray<double> values;
};

// Each member means what it does in a Mesh. The last three are held whole.
struct PagedMesh {
  explicit PagedMesh(const Paging& where = {}) : paging(where) {}

  Paging paging;
  dvec3 origin{0};
  PagedArray<vec3> positions{paging};
  PagedArray<Triangle> triangles{paging};
  PagedArray<vec3> normals{paging};
  PagedArray<Rgba> colors{paging};
  std::vector<PagedScalar> scalars;
  PagedArray<std::array<vec2, 3>> uvs{paging};
  PagedArray<uint32_t> triangle_materials{paging};
  PagedArray<Rgba> triangle_colors{paging};

  std::vector<Material> materials;
  std::vector<Texture> textures;
  std::optional<Parameterization> parameterization;

  uint32_t vertex_count() const { return static_cast<uint32_t>(positions.size()); }
  uint32_t triangle_count() const { return static_cast<uint32_t>(triangles.size()); }
  bool is_cloud() const { return triangles.empty(); }

  void add_scalar(std::string name, Scalar::Type type) {
    scalars.push_back({std::move(name), type, PagedArray<double>(paging)});
  }
};

// Only for reading, while `mesh` lasts.
PagedMesh borrow(const Mesh& mesh);
// Nothing is copied unless it was paged.
Mesh to_mesh(PagedMesh mesh);

// The batch's triangles and materials number the vertices, materials and textures of all so far.
void append(PagedMesh& mesh, Mesh batch);
// Fills up the attributes that are short, but not empty, with blanks: no normal, white, no
// material.
void complete_arrays(PagedMesh& mesh);

SourceInfo describe(const PagedMesh& mesh);
// None in a cloud.
uint64_t count_unused_vertices(const PagedMesh& mesh);

// To be called for each corner of each triangle, in order.
template <class T>
Lookup<T> corner_lookup(const PagedArray<T>& table, const PagedArray<Triangle>& triangles) {
  return Lookup<T>(table, [&](const auto& ask) {
    for (const Triangle& triangle : triangles) {
      for (const uint32_t vertex : triangle) ask(vertex);
    }
  });
}

// Each index i becomes numbers[i].
void renumber(PagedArray<Triangle>& triangles, const PagedArray<uint32_t>& numbers);

}  // namespace aqp
