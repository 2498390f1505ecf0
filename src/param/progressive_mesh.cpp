#include "param/progressive_mesh.h"

#include <algorithm>
#include <utility>

#include "base/indices.h"
#include "base/parallel.h"
#include "geometry/bisection.h"
#include "geometry/morton.h"

namespace aqp::param {
namespace {

template <class T>
void reorder(std::vector<T>& values, std::span<const uint32_t> order) {
  std::vector<T> sorted(values.size());
  parallel_for(sorted.size(), [&](size_t i) { sorted[i] = values[order[i]]; });
  values = std::move(sorted);
}

}  // namespace

ProgressiveMesh::ProgressiveMesh(const Mesh& original, std::vector<uint32_t> twins, double unit)
    : twins_(std::move(twins)),
      leaving_(original.vertex_count(), none),
      valences_(original.vertex_count(), 0),
      original_vertices_(count_to(original.vertex_count())),
      original_triangles_(count_to(original.triangle_count())) {
  shape_.positions = original.positions;
  shape_.triangles = original.triangles;
  for (vec3& position : shape_.positions) position = dvec3(position) / unit;
  for (uint32_t h = 0; h < twins_.size(); ++h) {
    leaving_[tail(h)] = h;
    vertex_count_ += valences_[tail(h)]++ == 0;
  }
  const std::vector<uint32_t> vertices =
      morton_order(original.positions, MortonCube::around(local_bounds(original), 1));
  renumber(vertices, triangles_from(vertices));
}

uint32_t ProgressiveMesh::original_vertex(uint32_t vertex) const {
  return vertex < original_vertices_.size() ? original_vertices_[vertex] : vertex;
}

uint32_t ProgressiveMesh::original_half_edge(uint32_t half_edge) const {
  const uint32_t t = face_of(half_edge);
  return t < original_triangles_.size() ? 3 * original_triangles_[t] + half_edge % 3 : half_edge;
}

std::vector<uint32_t> ProgressiveMesh::present_vertices() const {
  std::vector<uint32_t> vertices;
  vertices.reserve(vertex_count_);
  for (uint32_t v = 0; v < leaving_.size(); ++v) {
    if (is_present(v)) vertices.push_back(v);
  }
  return vertices;
}

std::vector<uint32_t> ProgressiveMesh::triangles_from(std::span<const uint32_t> vertices) const {
  std::vector<uint32_t> triangles;
  for (const uint32_t v : vertices) {
    if (!is_present(v)) continue;
    for_each_spoke(v, [&](uint32_t h) {
      if (h % 3 == 0) triangles.push_back(face_of(h));
    });
  }
  return triangles;
}

bool ProgressiveMesh::can_collapse(uint32_t half_edge) const {
  if (valence(apex(half_edge)) == 3 || valence(apex(twin(half_edge))) == 3) return false;
  // The ends must share no neighbour but those two. A bit for each neighbour of the tail, by the
  // low bits of its number, rules most out at once.
  const auto bit = [](uint32_t vertex) { return uint64_t{1} << vertex % 64; };
  uint64_t bits = 0;
  for_each_spoke(tail(half_edge), [&](uint32_t h) { bits |= bit(head(h)); });
  const uint32_t end = next_in_face(half_edge);
  for (uint32_t h = next_spoke(next_spoke(twin(half_edge))); h != end; h = next_spoke(h)) {
    if ((bits & bit(head(h))) == 0) continue;
    bool is_shared = false;
    for_each_spoke(tail(half_edge), [&](uint32_t mine) { is_shared |= head(mine) == head(h); });
    if (is_shared) return false;
  }
  return true;
}

// Renames the tail of a half-edge in all its triangles but the two on that edge.
void ProgressiveMesh::set_fan(uint32_t half_edge, uint32_t vertex) {
  const uint32_t end = next_in_face(twin(half_edge));
  for (uint32_t h = next_spoke(half_edge); h != end; h = next_spoke(h)) {
    shape_.triangles[h / 3][h % 3] = vertex;
  }
}

void ProgressiveMesh::collapse(uint32_t half_edge) {
  const uint32_t gone = tail(half_edge);
  const uint32_t kept = head(half_edge);
  set_fan(half_edge, kept);
  for (const uint32_t h : {half_edge, twin(half_edge)}) {
    const uint32_t from_apex = twin(next_in_face(h));
    const uint32_t to_apex = twin(previous_in_face(h));
    join_twins(twins_, from_apex, to_apex);
    leaving_[apex(h)] = from_apex;
    leaving_[kept] = to_apex;
    --valences_[apex(h)];
  }
  valences_[kept] += valences_[gone] - 4;
  leaving_[gone] = none;
  --vertex_count_;
  collapses_.push_back(half_edge);
}

uint32_t ProgressiveMesh::split() {
  const uint32_t half_edge = collapses_.back();
  collapses_.pop_back();
  for (const uint32_t h : {half_edge, twin(half_edge)}) {
    twins_[twin(next_in_face(h))] = next_in_face(h);
    twins_[twin(previous_in_face(h))] = previous_in_face(h);
    leaving_[tail(h)] = h;
    ++valences_[apex(h)];
  }
  set_fan(half_edge, tail(half_edge));
  valences_[head(half_edge)] -= valences_[tail(half_edge)] - 4;
  ++vertex_count_;
  return half_edge;
}

void ProgressiveMesh::sort_coarse_to_fine() {
  std::vector<uint32_t> vertices = present_vertices();
  std::vector<uint32_t> triangles = present_triangles();
  std::for_each(collapses_.rbegin(), collapses_.rend(), [&](uint32_t h) {
    vertices.push_back(tail(h));
    triangles.insert(triangles.end(), {face_of(h), face_of(twin(h))});
  });
  for (uint32_t v = 0; v < valences_.size(); ++v) {
    if (valences_[v] == 0) vertices.push_back(v);
  }
  renumber(vertices, triangles);
}

void ProgressiveMesh::renumber(std::span<const uint32_t> vertices,
                               std::span<const uint32_t> triangles) {
  const std::vector<uint32_t> new_vertex = ranks_in(vertices);
  const std::vector<uint32_t> new_triangle = ranks_in(triangles);
  const auto new_half_edge = [&](uint32_t h) {
    return h == none ? none : 3 * new_triangle[face_of(h)] + h % 3;
  };
  for (auto* values : {&leaving_, &valences_, &original_vertices_}) reorder(*values, vertices);
  reorder(shape_.positions, vertices);
  reorder(shape_.triangles, triangles);
  reorder(original_triangles_, triangles);
  std::vector<uint32_t> twins(twins_.size());
  parallel_for(triangles.size(), [&](size_t t) {
    for (uint32_t k = 0; k < 3; ++k) {
      shape_.triangles[t][k] = new_vertex[shape_.triangles[t][k]];
      twins[3 * t + k] = new_half_edge(twin(3 * triangles[t] + k));
    }
  });
  twins_ = std::move(twins);
  for (uint32_t& h : leaving_) h = new_half_edge(h);
  for (uint32_t& h : collapses_) h = new_half_edge(h);
}

void ProgressiveMesh::bisect(uint32_t half_edge) {
  bisect_edge(shape_, twins_, half_edge);
}

}  // namespace aqp::param
