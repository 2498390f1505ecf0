#include "bmt/build/necks.h"

#include <algorithm>

#include "mesh/arrays.h"
#include "mesh/edit.h"
#include "mesh/topology.h"

namespace aqp::bmt {
namespace {

// Three half-edges, each from the head of the one before.
using Neck = std::array<uint32_t, 3>;

class NeckCutter {
 public:
  NeckCutter(Mesh& mesh, std::span<const uint8_t> locked)
      : mesh_(mesh),
        twins_(find_twins(mesh.triangles, mesh.vertex_count())),
        is_barred_(locked.begin(), locked.end()) {
    std::vector<uint8_t> is_used = is_barred_;
    for (uint32_t h = 0; h < twins_.size(); ++h) {
      is_used[from(h)] = 1;
      if (twins_[h] == none) is_barred_[from(h)] = is_barred_[to(h)] = 1;
    }
    for (uint32_t v = 0; v < is_used.size(); ++v) {
      if (is_used[v] == 0) spare_.push_back(v);
    }
  }

  void cut_all(double longest) {
    for (uint32_t h = 0; h < twins_.size() && spare_.size() >= 3; ++h) {
      if (const std::optional<Neck> neck = neck_from(h, longest)) cut(*neck);
    }
  }

 private:
  uint32_t from(uint32_t h) const { return tail(mesh_.triangles, h); }
  uint32_t to(uint32_t h) const { return head(mesh_.triangles, h); }
  uint32_t apex(uint32_t h) const { return from(previous_in_face(h)); }
  double length(uint32_t h) const { return edge_length(mesh_, h); }

  // The half-edge to `vertex` in the fan of `first`, or `none`.
  uint32_t spoke_to(uint32_t first, uint32_t vertex) const {
    uint32_t found = none;
    for_each_spoke(twins_, first, [&](uint32_t spoke) {
      if (to(spoke) == vertex) found = spoke;
    });
    return found;
  }

  // A ring around one triangle, or around one vertex, is no neck.
  bool is_trivial(uint32_t first, uint32_t second) const {
    return apex(first) == to(second) || apex(first) == apex(second);
  }

  std::optional<Neck> neck_from(uint32_t first, double longest) const {
    const uint32_t a = from(first), b = to(first);
    if (a > b || is_barred_[a] || is_barred_[b] || 2 * length(first) > longest) return {};
    std::optional<Neck> found;
    for_each_spoke(twins_, twins_[first], [&](uint32_t second) {
      const uint32_t c = to(second);
      if (found || c <= b || is_barred_[c]) return;
      const uint32_t third = spoke_to(twins_[second], a);
      if (third == none || length(first) + length(second) + length(third) > longest) return;
      if (is_trivial(first, second) || is_trivial(twins_[second], twins_[first])) return;
      if (spoke_to(first, c) == twins_[third]) found = {first, second, third};
    });
    return found;
  }

  // For the side whose half-edges these are.
  void cap(const Neck& rim) {
    const uint32_t face = copy_triangle(mesh_, face_of(rim[0]));
    mesh_.triangles[face] = {to(rim[0]), from(rim[0]), to(rim[1])};
    if (!mesh_.uvs.empty()) {
      const auto uv = [&](uint32_t h) { return mesh_.uvs[face_of(h)][h % 3]; };
      const vec2 corner = uv(next_in_face(rim[0]));
      // It must not reach into another chart.
      const vec2 far = uv(rim[1]) == corner ? uv(next_in_face(rim[1])) : corner;
      mesh_.uvs[face] = {corner, uv(rim[0]), far};
    }
    twins_.resize(twins_.size() + 3);
    for (uint32_t k = 0; k < 3; ++k) join_twins(twins_, 3 * face + k, rim[(3 - k) % 3]);
  }

  void cut(const Neck& neck) {
    const Neck other_side{twins_[neck[2]], twins_[neck[1]], twins_[neck[0]]};
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t old = from(neck[k]), copy = spare_.back();
      spare_.pop_back();
      visit_vertex_arrays(
          [&](const auto& /*blank*/, auto& values) {
            if (!values.empty()) values[copy] = values[old];
          },
          mesh_);
      const uint32_t end = twins_[neck[(k + 2) % 3]];
      for (uint32_t h = neck[k]; h != end; h = twins_[previous_in_face(h)]) {
        mesh_.triangles[face_of(h)][h % 3] = copy;
      }
      is_barred_[old] = is_barred_[copy] = 1;
    }
    cap(neck);
    cap(other_side);
  }

  Mesh& mesh_;
  std::vector<uint32_t> twins_;
  std::vector<uint8_t> is_barred_;  // locked, on an open edge, or on a neck that was cut
  std::vector<uint32_t> spare_;
};

}  // namespace

void cut_necks(Mesh& mesh, std::span<const uint8_t> locked, double longest) {
  NeckCutter(mesh, locked).cut_all(longest);
}

}  // namespace aqp::bmt
