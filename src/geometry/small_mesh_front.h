// What the encoder and the decoder of a small mesh share: a region that grows one face at a time
// across its oldest open edge, the gate, and the predictions that the region so far allows.
#pragma once

#include <bit>
#include <unordered_map>

#include "entropy/integer_model.h"
#include "geometry/small_mesh.h"
#include "mesh/topology.h"

namespace aqp {

class Front {
 public:
  // The next vertex along the border from one end of the gate. The more faces that end has
  // already, the likelier it is that the new face reaches this vertex and closes the fan.
  struct Candidate {
    uint32_t vertex;
    BitModel& is_tip;
  };

  const std::vector<Triangle>& faces() const { return faces_; }
  uint32_t vertex_count() const { return static_cast<uint32_t>(parents_.size()); }
  int bits_of_a_vertex() const { return static_cast<int>(std::bit_width(vertex_count() - 1)); }

  // `none` when every component so far is whole.
  uint32_t gate() {
    while (gate_ < twins_.size() && twins_[gate_] != none) ++gate_;
    return gate_ < twins_.size() ? gate_ : none;
  }

  // The gate is on a border, and stays open.
  void pass_gate() { ++gate_; }

  Candidate before_gate() {
    const auto [edge, fan] = swing(previous_in_face);
    return {tail(faces_, edge), closes_[0][fan]};
  }
  Candidate after_gate() {
    const auto [edge, fan] = swing(next_in_face);
    return {head(faces_, edge), closes_[1][fan]};
  }

  // A face of three new vertices.
  void start_component() {
    const uint32_t a = vertex_count(), last = a == 0 ? none : a - 1;
    parents_.insert(parents_.end(), {{last, last, last}, {a, a, a}, {a, a, a}});
    add({a, a + 1, a + 2});
  }

  // The face across the gate. A `tip` equal to vertex_count() is a new vertex.
  void cross_gate(uint32_t tip) {
    const uint32_t a = tail(faces_, gate_), b = head(faces_, gate_);
    if (tip == vertex_count()) parents_.push_back({a, b, head(faces_, next_in_face(gate_))});
    add({b, a, tip});
  }

  // From earlier vertices. Half a parallelogram, since a mesh this coarse bends at every edge.
  ivec3 predict(uint32_t vertex, std::span<const ivec3> positions) const {
    const auto [a, b, opposite] = parents_[vertex];
    return a == none ? ivec3(0) : (3 * (positions[a] + positions[b]) - 2 * positions[opposite]) / 4;
  }

  BitModel tip_is_new{BitModel::certain * 15 / 16, 2};
  BitModel gate_is_border;
  IntegerModel residuals;

 private:
  static constexpr uint32_t largest_fan = 1000;
  static constexpr uint32_t fan_contexts = 7;

  // Turns about one end of the gate to the next open edge, and counts the faces passed. In a huge
  // fan it gives up, and the edge is merely a bad guess.
  std::pair<uint32_t, uint32_t> swing(uint32_t (*step)(uint32_t)) const {
    uint32_t edge = step(gate_), fan = 0;
    for (; twins_[edge] != none && fan < largest_fan; ++fan) edge = step(twins_[edge]);
    return {edge, std::min(fan, fan_contexts - 1)};
  }

  void add(const Triangle& face) {
    faces_.push_back(face);
    for (size_t k = 0; k < 3; ++k) {
      const uint64_t from = face[k], to = face[(k + 1) % 3];
      const auto half_edge = static_cast<uint32_t>(twins_.size());
      if (auto twin = open_.extract(to << 32 | from)) {
        twins_[twin.mapped()] = half_edge;
        twins_.push_back(twin.mapped());
      } else {
        open_[from << 32 | to] = half_edge;
        twins_.push_back(none);
      }
    }
  }

  std::vector<Triangle> faces_;
  std::vector<uint32_t> twins_;
  std::vector<Triangle> parents_;  // of each vertex: the gate that it came by, and what lay behind
  std::unordered_map<uint64_t, uint32_t> open_;
  uint32_t gate_ = 0;
  std::array<std::array<BitModel, fan_contexts>, 2> closes_;
};

}  // namespace aqp
