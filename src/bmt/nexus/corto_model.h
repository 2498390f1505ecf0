// What Corto's encoder and decoder must agree on: the region that grows over the triangles, and
// what it predicts.
#pragma once

#include <span>
#include <utility>

#include "mesh/mesh.h"
#include "mesh/octahedral.h"

namespace aqp::nexus {

// These fix the format.
inline constexpr uint32_t corto_magic = 0x787A6300, corto_version = 1;
enum class Coding : uint32_t { plain = 1, normal = 2, color = 3 };
enum Strategy : uint8_t { by_parallelogram = 1, shared_width = 2 };
enum class NormalMode : uint8_t { by_neighbour, by_triangles, only_on_border };
enum class Move : uint8_t { vertex, left, right, end, boundary, delay, split };

// The edges around the triangles of one patch that have been coded, in rings.
class Front {
 public:
  // It runs as in the coded triangle, whose third vertex is `behind`.
  struct Edge {
    uint32_t from, to, behind;
    uint32_t previous, next;
    bool is_closed = false;
  };

  const Edge& operator[](uint32_t edge) const { return edges_[edge]; }
  // How many there have been.
  uint32_t size() const { return static_cast<uint32_t>(edges_.size()); }
  bool has_queued() const { return taken_ < queue_.size(); }

  uint32_t left_tip(uint32_t gate) const { return edges_[edges_[gate].previous].from; }
  uint32_t right_tip(uint32_t gate) const { return edges_[edges_[gate].next].to; }

  // The edge to cross next, or `none` if a seed is due.
  uint32_t next_gate() {
    if (std::exchange(has_fresh_, false)) return fresh_;
    while (has_queued()) {
      if (const uint32_t gate = queue_[taken_++]; !edges_[gate].is_closed) return gate;
    }
    while (!delayed_.empty()) {
      const uint32_t gate = delayed_.back();
      delayed_.pop_back();
      if (!edges_[gate].is_closed) return gate;
    }
    return none;
  }

  // Adds the edges that face its corners, in their order.
  void seed(const Triangle& t) {
    const uint32_t first = size();
    for (uint32_t k = 0; k < 3; ++k) {
      edges_.push_back(
          {t[(k + 1) % 3], t[(k + 2) % 3], t[k], first + (k + 2) % 3, first + (k + 1) % 3});
      queue_.push_back(first + k);
    }
  }

  void delay(uint32_t gate) { delayed_.push_back(gate); }

  // Takes in the triangle (to, from, tip). Of its edges from `from` to the tip and on to `to`, each
  // either closes the gate's neighbour on that side or is added, in that order.
  void cross(uint32_t gate, uint32_t tip, bool closes_left, bool closes_right) {
    const Edge old = edges_[gate];
    uint32_t last = closes_left ? edges_[old.previous].previous : old.previous;
    const uint32_t beyond = closes_right ? edges_[old.next].next : old.next;
    const auto add = [&](uint32_t from, uint32_t to, uint32_t behind) {
      edges_.push_back({from, to, behind, last, beyond});
      last = edges_[last].next = size() - 1;
    };
    fresh_ = size();
    has_fresh_ = !closes_left || !closes_right;
    closes_left ? void(edges_[old.previous].is_closed = true) : add(old.from, tip, old.to);
    closes_right ? void(edges_[old.next].is_closed = true) : add(tip, old.to, old.from);
    edges_[last].next = beyond;
    edges_[beyond].previous = last;
    if (!closes_left && !closes_right) queue_.push_back(last);
  }

 private:
  std::vector<Edge> edges_;
  std::vector<uint32_t> queue_;
  size_t taken_ = 0;
  std::vector<uint32_t> delayed_;
  uint32_t fresh_ = 0;
  bool has_fresh_ = false;
};

// A vertex is predicted as `near`, or by the parallelogram as near + other - behind.
struct Predictor {
  uint32_t near, other, behind;

  static Predictor beyond(const Front::Edge& gate) { return {gate.to, gate.from, gate.behind}; }
  // For a seed's corner, or a point. That of the first vertex is never used.
  static Predictor before(uint32_t vertex) { return {vertex - 1, vertex - 1, vertex - 1}; }
};

// Whole numbers for each vertex. Their sums wrap around.
struct Channels {
  size_t count = 0;
  std::vector<int32_t> values;

  size_t rows() const { return values.size() / count; }
  int32_t& at(size_t row, size_t channel) { return values[row * count + channel]; }
  int32_t at(size_t row, size_t channel) const { return values[row * count + channel]; }

  uint32_t predict(const Predictor& from, size_t channel, uint8_t strategy) const {
    const auto value = [&](uint32_t row) { return static_cast<uint32_t>(at(row, channel)); };
    if ((strategy & by_parallelogram) == 0) return value(from.near);
    return value(from.near) + value(from.other) - value(from.behind);
  }
};

// For each vertex, the sum of its triangles' cross products. The format has it in floats.
inline std::vector<vec3> estimate_normals(const Channels& places,
                                          std::span<const Triangle> triangles) {
  const auto place = [&](uint32_t v) {
    return vec3(places.at(v, 0), places.at(v, 1), places.at(v, 2));
  };
  std::vector<vec3> sums(places.rows(), vec3(0));
  for (const Triangle& t : triangles) {
    const vec3 normal = glm::cross(place(t[1]) - place(t[0]), place(t[2]) - place(t[0]));
    for (const uint32_t v : t) sums[v] += normal;
  }
  return sums;
}

// What a correction is added to. It is rounded toward zero.
inline ivec2 estimate_on_octahedron(const vec3& estimate, float unit) {
  return {to_octahedral(estimate) * unit};
}

}  // namespace aqp::nexus
