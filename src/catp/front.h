// A mesh as it grows, triangle by triangle, behind a front of gates. The front advances at its
// sharpest corner, which seldom makes it meet itself (Lee, Alliez and Desbrun, "Angle-Analyzer: A
// Triangle-Quad Mesh Codec"); but only among the newest gates, whose vertices a GPU still has in
// its cache. It takes any triangles: an edge that it fails to match is just a border.
#pragma once

#include <vector>

#include "catp/integers.h"
#include "mesh/topology.h"

namespace aqp::catp {

// A gate is a half-edge with no triangle beyond it yet.
class Front {
 public:
  using Edge = std::array<uint32_t, 2>;

  // The opening at a corner is 8 (1 - cos a) up to a straight angle, and goes on to twice that.
  static constexpr int straight = 16;
  static constexpr int length_bits = 2;  // after the point

  explicit Front(size_t triangle_count);

  void add_vertex(const ivec3& point);
  // With a gate, the triangle's first edge must be its reverse.
  void add_triangle(const Triangle& triangle, uint32_t gate);

  // `none` if there is none. It must then get a triangle, or be marked as a border.
  uint32_t next_gate();
  void mark_border(uint32_t gate) { openings_[gate] = border; }

  const std::vector<Triangle>& triangles() const { return triangles_; }
  // Those that have been gates: each once, unless the front failed to match it.
  const std::vector<Edge>& edges() const { return edges_; }
  uint32_t vertex_count() const { return static_cast<uint32_t>(vertices_.size()); }
  const ivec3& point(uint32_t vertex) const { return vertices_[vertex].point; }
  // The sum over its triangles so far, each as long as twice its area.
  const ivec3& normal(uint32_t vertex) const { return vertices_[vertex].normal; }

  uint32_t tail(uint32_t gate) const { return gates_[gate].tail; }
  uint32_t head(uint32_t gate) const { return gates_[gate].head; }
  uint32_t previous(uint32_t gate) const { return gates_[gate].previous; }
  uint32_t next(uint32_t gate) const { return gates_[gate].next; }
  int length(uint32_t gate) const { return gates_[gate].length; }
  bool is_border(uint32_t gate) const { return openings_[gate] == border; }
  // Between the gate and the one before it. A border's is wider than any other.
  int opening(uint32_t gate) const { return openings_[gate]; }

 private:
  // What stands for the opening of a half-edge that is no gate.
  static constexpr uint8_t border = UINT8_MAX - 1;
  static constexpr uint8_t closed = UINT8_MAX;

  struct Gate {
    uint32_t tail, head;
    uint32_t previous, next;
    int length = 0;
  };

  struct Corner {
    ivec3 point;
    ivec3 normal{0};
    uint32_t leaving = none;  // the gate that was last linked at it
    uint32_t triangles = 0;
  };

  bool is_open(uint32_t gate) const { return openings_[gate] < border; }
  void link(uint32_t first, uint32_t second);
  void close(uint32_t gate, uint32_t reverse);
  void join(uint32_t first, uint32_t gate);
  void close_if_doubled(uint32_t gate);
  uint8_t measure_opening(uint32_t gate) const;

  std::vector<Corner> vertices_;
  std::vector<Triangle> triangles_;
  std::vector<Edge> edges_;
  // For each half-edge.
  std::vector<Gate> gates_;
  std::vector<uint8_t> openings_;

  std::vector<uint32_t> waiting_;   // the newest last; some are no longer open
  std::vector<uint32_t> relinked_;  // by the triangle at hand
};

}  // namespace aqp::catp
