#include "param/progressive_mesh.h"

#include <utility>

#include "geometry/bisection.h"

namespace aqp::param {

ProgressiveMesh::ProgressiveMesh(std::vector<dvec3> positions, std::vector<Triangle> triangles,
                                 std::vector<uint32_t> twins)
    : positions_(std::move(positions)),
      triangles_(std::move(triangles)),
      twins_(std::move(twins)),
      leaving_(positions_.size(), none),
      valences_(positions_.size(), 0) {
  for (uint32_t h = 0; h < twins_.size(); ++h) {
    leaving_[tail(h)] = h;
    vertex_count_ += valences_[tail(h)]++ == 0;
  }
}

std::vector<uint32_t> ProgressiveMesh::present_vertices() const {
  std::vector<uint32_t> vertices;
  vertices.reserve(vertex_count_);
  for (uint32_t v = 0; v < leaving_.size(); ++v) {
    if (is_present(v)) vertices.push_back(v);
  }
  return vertices;
}

std::vector<uint32_t> ProgressiveMesh::present_triangles() const {
  std::vector<uint32_t> triangles;
  for (const uint32_t v : present_vertices()) {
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
    triangles_[h / 3][h % 3] = vertex;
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

void ProgressiveMesh::bisect(Mesh& original, uint32_t half_edge) {
  const std::array changed{face_of(half_edge), face_of(twin(half_edge))};
  bisect_edge(original, twins_, half_edge);
  for (const uint32_t t : changed) triangles_[t] = original.triangles[t];
  triangles_.insert(triangles_.end(), original.triangles.end() - 2, original.triangles.end());
}

}  // namespace aqp::param
