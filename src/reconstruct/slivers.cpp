#include "reconstruct/slivers.h"

#include <algorithm>

#include "mesh/topology.h"

namespace aqp::reconstruct {
namespace {

// In cells. Under a half, so that only vertices around one node are merged.
constexpr float shortest_edge = 0.4f;

// A triangle is a cap if the cosine of its widest angle, of 140 degrees or more, is below this.
constexpr float cap_cosine = -0.766f;

class SliverRemover {
 public:
  explicit SliverRemover(Isosurface& surface)
      : positions_(surface.mesh.positions),
        triangles_(surface.mesh.triangles),
        cell_sizes_(surface.cell_sizes),
        twins_(find_twins(triangles_, surface.mesh.vertex_count())),
        weights_(positions_.size(), 1) {}

  void run() {
    for (uint32_t h = 0; h < twins_.size(); ++h) {
      if (twins_[h] != none && is_short(h)) try_collapse(h);
    }
    for (uint32_t h = 0; h < twins_.size(); ++h) {
      if (twins_[h] == none) continue;
      if (is_short(h)) {
        try_collapse(h);
      } else if (faces_wide_angle(h)) {
        try_flip(h);
      }
    }
    std::erase_if(triangles_, [](const Triangle& t) { return t[0] == none; });
  }

 private:
  bool is_short(uint32_t h) const {
    const uint32_t a = tail(triangles_, h), b = head(triangles_, h);
    const float limit = shortest_edge * std::min(cell_sizes_[a], cell_sizes_[b]);
    return squared_length(positions_[a] - positions_[b]) < limit * limit;
  }

  const vec3& apex(uint32_t h) const { return positions_[tail(triangles_, previous_in_face(h))]; }

  bool faces_wide_angle(uint32_t h) const {
    const vec3 a = positions_[tail(triangles_, h)] - apex(h);
    const vec3 b = positions_[head(triangles_, h)] - apex(h);
    const float product = glm::dot(a, b);
    return product < 0 && product < cap_cosine * glm::length(a) * glm::length(b);
  }

  // The half-edges that leave the tail of h, in the triangles that do not lie on h.
  void gather_fan(uint32_t h, std::vector<uint32_t>& fan) const {
    fan.clear();
    const uint32_t last = next_in_face(twins_[h]);
    for (h = twins_[previous_in_face(h)]; h != last; h = twins_[previous_in_face(h)]) {
      fan.push_back(h);
    }
  }

  // The link condition: the ends share no neighbour but the two beside the edge, which each fan
  // starts with; and they are not two corners of a tetrahedron.
  bool keeps_topology() const {
    for (const uint32_t g : std::span(fans_[0]).subspan(1)) {
      for (const uint32_t h : std::span(fans_[1]).subspan(1)) {
        if (head(triangles_, g) == head(triangles_, h)) return false;
      }
    }
    return fans_[0].size() + fans_[1].size() > 2;
  }

  // No triangle may end up facing against the neighbourhood as a whole.
  bool would_fold(const vec3& merged) {
    normals_.clear();
    dvec3 sum(0);
    for (const std::vector<uint32_t>& fan : fans_) {
      for (const uint32_t h : fan) {
        const dvec3 a = positions_[head(triangles_, h)] - merged;
        const dvec3 b = apex(h) - merged;
        sum += normals_.emplace_back(glm::cross(a, b));
      }
    }
    return std::any_of(normals_.begin(), normals_.end(),
                       [&](const dvec3& normal) { return glm::dot(normal, sum) < 0; });
  }

  void remove_face(uint32_t h) {
    join_twins(twins_, twins_[next_in_face(h)], twins_[previous_in_face(h)]);
    twins_[h] = twins_[next_in_face(h)] = twins_[previous_in_face(h)] = none;
    triangles_[face_of(h)][0] = none;
  }

  void try_collapse(uint32_t h) {
    const uint32_t twin = twins_[h], a = tail(triangles_, h), b = head(triangles_, h);
    const vec3 merged =
        glm::mix(positions_[a], positions_[b], weights_[b] / (weights_[a] + weights_[b]));
    gather_fan(h, fans_[0]);
    gather_fan(twin, fans_[1]);
    if (!keeps_topology() || would_fold(merged)) return;
    for (const uint32_t g : fans_[1]) triangles_[g / 3][g % 3] = a;
    positions_[a] = merged;
    weights_[a] += weights_[b];
    remove_face(h);
    remove_face(twin);
  }

  // A cap's apex lies almost on its long edge, so turning that edge barely moves the surface.
  void try_flip(uint32_t h) {
    const uint32_t twin = twins_[h];
    const uint32_t a = tail(triangles_, h), c = tail(triangles_, previous_in_face(h));
    const uint32_t b = head(triangles_, h), d = tail(triangles_, previous_in_face(twin));
    bool is_taken = false;
    for_each_spoke(twins_, previous_in_face(h),
                   [&](uint32_t spoke) { is_taken |= head(triangles_, spoke) == d; });
    const Triangle left{c, a, d}, right{d, b, c};
    if (is_taken || glm::dot(area_vector(positions_, left), area_vector(positions_, right)) <= 0) {
      return;
    }
    const std::array outer{twins_[previous_in_face(h)], twins_[next_in_face(twin)],
                           twins_[previous_in_face(twin)], twins_[next_in_face(h)]};
    const uint32_t first = 3 * face_of(h), second = 3 * face_of(twin);
    triangles_[face_of(h)] = left;
    triangles_[face_of(twin)] = right;
    for (uint32_t k = 0; k < 2; ++k) {
      join_twins(twins_, first + k, outer[k]);
      join_twins(twins_, second + k, outer[2 + k]);
    }
    join_twins(twins_, first + 2, second + 2);
  }

  std::vector<vec3>& positions_;
  std::vector<Triangle>& triangles_;
  std::span<const float> cell_sizes_;
  std::vector<uint32_t> twins_;
  std::vector<float> weights_;  // how many vertices each has become the mean of
  std::array<std::vector<uint32_t>, 2> fans_;
  std::vector<dvec3> normals_;
};

}  // namespace

Mesh remove_slivers(Isosurface surface) {
  SliverRemover(surface).run();
  return std::move(surface.mesh);
}

}  // namespace aqp::reconstruct
