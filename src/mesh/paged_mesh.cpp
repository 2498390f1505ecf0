#include "mesh/paged_mesh.h"

#include "mesh/arrays.h"

namespace aqp {

PagedMesh borrow(const Mesh& mesh) {
  PagedMesh view;
  view.origin = mesh.origin;
  for (const Scalar& scalar : mesh.scalars) view.add_scalar(scalar.name, scalar.type);
  const auto lend = []<class T>(const T& /*blank*/, PagedArray<T>& to, const auto& from) {
    to = PagedArray<T>::borrow(from);
  };
  visit_arrays(lend, view, mesh);
  view.materials = mesh.materials;
  view.textures = mesh.textures;
  view.parameterization = mesh.parameterization;
  return view;
}

Mesh to_mesh(PagedMesh mesh) {
  Mesh whole = empty_like(mesh);
  const auto gather = [](const auto& /*blank*/, auto& to, auto& from) {
    to = std::move(from).to_vector();
  };
  visit_arrays(gather, whole, mesh);
  whole.materials = std::move(mesh.materials);
  whole.textures = std::move(mesh.textures);
  whole.parameterization = std::move(mesh.parameterization);
  return whole;
}

void append(PagedMesh& mesh, Mesh batch) {
  const auto appending_at = [](size_t first) {
    return [first](const auto& blank, auto& to, const auto& from) {
      if (!from.empty()) to.resize(first, blank);
      to.append(from);
    };
  };
  if (mesh.positions.empty()) mesh.origin = batch.origin;
  for (size_t s = mesh.scalars.size(); s < batch.scalars.size(); ++s) {
    mesh.add_scalar(batch.scalars[s].name, batch.scalars[s].type);
  }
  batch.scalars.resize(mesh.scalars.size());
  visit_vertex_arrays(appending_at(mesh.positions.size()), mesh, batch);
  visit_triangle_attributes(appending_at(mesh.triangles.size()), mesh, batch);
  mesh.triangles.append(batch.triangles);
  complete_arrays(mesh);
  std::ranges::move(batch.materials, std::back_inserter(mesh.materials));
  std::ranges::move(batch.textures, std::back_inserter(mesh.textures));
}

void complete_arrays(PagedMesh& mesh) {
  const auto completing_to = [](size_t count) {
    return [count](const auto& blank, auto& values) {
      if (!values.empty()) values.resize(count, blank);
    };
  };
  for (PagedScalar& scalar : mesh.scalars) scalar.values.resize(mesh.positions.size());
  visit_vertex_arrays(completing_to(mesh.positions.size()), mesh);
  visit_triangle_attributes(completing_to(mesh.triangles.size()), mesh);
}

SourceInfo describe(const PagedMesh& mesh) {
  vec3 lo = mesh.positions.empty() ? vec3(0) : mesh.positions[0];
  vec3 hi = lo;
  for (const vec3& position : mesh.positions) {
    lo = glm::min(lo, position);
    hi = glm::max(hi, position);
  }
  return {mesh.origin, lo, hi, mesh.positions.size(), mesh.triangles.size()};
}

uint64_t count_unused_vertices(const PagedMesh& mesh) {
  if (mesh.is_cloud()) return 0;
  // At a bit for each vertex, the ranges are so few that it is quickest to read all for each.
  constexpr uint32_t word_bits = 64;
  const TableRanges ranges(mesh.paging, mesh.positions.size() / word_bits + 1, sizeof(uint64_t));
  uint64_t unused = mesh.positions.size();
  for (size_t r = 0; r < ranges.count(); ++r) {
    const size_t first = ranges.first_of(r);
    std::vector<uint64_t> used(ranges.size_of(r));
    for (const Triangle& triangle : mesh.triangles) {
      for (const uint32_t vertex : triangle) {
        const size_t word = vertex / word_bits - first;
        if (word < used.size()) used[word] |= uint64_t{1} << vertex % word_bits;
      }
    }
    for (const uint64_t word : used) unused -= static_cast<uint64_t>(std::popcount(word));
  }
  return unused;
}

void renumber(PagedArray<Triangle>& triangles, const PagedArray<uint32_t>& numbers) {
  Lookup<uint32_t> number = corner_lookup(numbers, triangles);
  triangles.update([&](Triangle& t) { t = {number(t[0]), number(t[1]), number(t[2])}; });
}

}  // namespace aqp
