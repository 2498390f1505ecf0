// The code of a node's triangles and points. Beyond each gate of the front there is nothing, or a
// triangle whose tip is the front's vertex before the gate, the one after it, another known one, or
// a new one. The opening at the gate's tail says much about which.
#pragma once

#include "catp/edge_predictor.h"
#include "catp/node.h"
#include "catp/point_model.h"

namespace aqp::catp {

// A corner of the triangle to be coded.
struct Tip {
  uint32_t vertex = none;  // by the order of first use; `none` if this is the first
  ivec3 point{0};
  uint32_t copy = 0;
};

class Conquest {
 public:
  explicit Conquest(const Diamond& diamond)
      : cells_(diamond.local_cells()),
        front_(static_cast<size_t>(diamond.triangles())),
        points_(cells_),
        seed_points_(cells_) {
    for (uint32_t opening = 0; opening < openings; ++opening) {
      const uint32_t beyond_square = opening < 8 ? 0 : opening - 8;
      const uint32_t half = opening / 2;
      for (size_t kind = 0; kind < corner_kinds; ++kind) {
        left_[kind][opening] = kind == 0     ? guess(1, 64)
                               : opening < 8 ? guess(16 - opening, 17)
                                             : guess(1, 2 + beyond_square * beyond_square);
        right_[kind][half] = guess(1, kind == 0 ? 64 : 2 + half * half * half / 8);
      }
    }
  }
  Conquest(const Conquest&) = delete;
  Conquest& operator=(const Conquest&) = delete;

  const Front& front() const { return front_; }
  uint32_t next_gate() { return front_.next_gate(); }
  // For each triangle.
  const std::vector<uint8_t>& owners() const { return owners_; }
  uint32_t copy(uint32_t vertex) const { return marks_[vertex].copy; }
  CornerSet carrier(uint32_t vertex) const { return marks_[vertex].carrier; }

  // A triangle where there is no gate.
  template <class Coder>
  void code_seed(Coder& coder, const std::array<Tip, 3>& tips, uint32_t cell) {
    cell = code_cell(coder, cell, (1u << cells_.size()) - 1, owners_.empty() ? 0 : owners_.back());
    Triangle triangle{};
    for (size_t k = 0; k < 3; ++k) {
      if (coder.code(known_seed_, tips[k].vertex != none)) {
        triangle[k] = code_known(coder, tips[k].vertex);
        continue;
      }
      const uint32_t count = front_.vertex_count();
      Surroundings around;
      around.target = around.target_in_face = count == 0 ? ivec3(0) : one * front_.point(count - 1);
      around.spacing = one * (k == 0 ? weight_sum : weight_sum / 8);
      triangle[k] = code_new(coder, tips[k], cell, around, seed_points_);
    }
    add(triangle, cell, none);
  }

  template <class Coder>
  bool code_border(Coder& coder, uint32_t gate, bool is_border) {
    const bool continues =
        front_.is_border(front_.previous(gate)) || front_.is_border(front_.next(gate));
    is_border = coder.code(border_[is_outermost(gate)][continues], is_border);
    if (is_border) front_.mark_border(gate);
    return is_border;
  }

  // The triangle beyond a gate that is no border.
  template <class Coder>
  void code_step(Coder& coder, uint32_t gate, const Tip& tip, uint32_t cell) {
    const uint32_t a = front_.tail(gate), b = front_.head(gate);
    const uint32_t before = front_.previous(gate), after = front_.next(gate);
    const uint32_t left = front_.tail(before), right = front_.head(after);
    uint32_t vertex = none;
    if (coder.code(left_[corner_kind(before, left, a, b)][opening_at(gate)], tip.vertex == left)) {
      vertex = left;
    } else if (coder.code(right_[corner_kind(after, right, b, a)][opening_at(after) / 2],
                          tip.vertex == right)) {
      vertex = right;
    } else if (coder.code(known_, tip.vertex != none)) {
      vertex = code_known(coder, tip.vertex);
    }

    const uint32_t around_gate = marks_[a].cells & marks_[b].cells;
    const uint32_t choices = vertex == none ? around_gate : around_gate & marks_[vertex].cells;
    cell = code_cell(coder, cell, choices, owners_[face_of(gate)]);
    if (vertex == none) vertex = code_beyond(coder, gate, tip, cell);
    add({b, a, vertex}, cell, gate);
  }

 private:
  static constexpr int openings = Front::straight + 2;
  static constexpr size_t corner_kinds = 4;

  struct Marks {
    CornerSet carrier;
    uint32_t cells;  // a bit for each that holds it
    uint32_t copy;
  };

  // Whether it lies in the diamond's own boundary, whose faces are those that lack the centre.
  bool is_outermost(uint32_t gate) const {
    return ((carrier(front_.tail(gate)) | carrier(front_.head(gate))) & corner_bit(0, 0, 0)) == 0;
  }

  int opening_at(uint32_t gate) const { return std::min(front_.opening(gate), openings - 1); }

  // Of the corner at `hub` between a gate's `other` end and the `end` of the gate `beside` it:
  // no triangle can fill it; one would have an edge in a face; the hub is in a face; or none of
  // these.
  size_t corner_kind(uint32_t beside, uint32_t end, uint32_t hub, uint32_t other) const {
    const bool shares_cell = (marks_[end].cells & marks_[hub].cells & marks_[other].cells) != 0;
    if (!shares_cell || front_.is_border(beside) || is_outermost(beside)) return 0;
    return is_joint(carrier(end) | carrier(other)) ? 1 : is_joint(carrier(hub)) ? 2 : 3;
  }

  // A triangle mostly has one choice. At a face it has two, and mostly is not where the last was.
  template <class Coder>
  uint32_t code_cell(Coder& coder, uint32_t actual, uint32_t choices, uint32_t last) {
    if (choices == 0) fail_damaged("a triangle is in no tetrahedron");
    if (!std::has_single_bit(choices) && (choices >> last & 1) != 0) {
      if (coder.code(same_cell_, actual == last)) return last;
      choices &= ~(1u << last);
    }
    for (;; choices &= choices - 1) {
      const auto cell = static_cast<uint32_t>(std::countr_zero(choices));
      if (std::has_single_bit(choices) || coder.code(this_cell_, actual == cell)) return cell;
    }
  }

  template <class Coder>
  uint32_t code_known(Coder& coder, uint32_t actual) {
    const uint32_t vertex =
        coder.code_bits(actual, static_cast<int>(std::bit_width(front_.vertex_count())));
    if (vertex >= front_.vertex_count()) {
      fail_damaged("a triangle names a vertex that is yet to come");
    }
    return vertex;
  }

  template <class Coder>
  uint32_t code_beyond(Coder& coder, uint32_t gate, const Tip& tip, uint32_t cell) {
    const uint32_t a = front_.tail(gate), b = front_.head(gate);
    const int lengths = front_.length(front_.previous(gate)) + front_.length(gate) +
                        front_.length(front_.next(gate));
    Surroundings around;
    around.normal = front_.normal(a) + front_.normal(b);
    around.spacing = (lengths << (fraction_bits - Front::length_bits)) / 3;
    around.neighbors = {carrier(a), carrier(b)};

    const auto edges = EdgePredictor::edges_at(front_, gate, around.normal, around.spacing);
    const int joints = is_joint(carrier(a)) + 2 * is_joint(carrier(b));
    EdgePredictor& inside =
        inside_[joints != 0 ? 2 : front_.opening(gate) > Front::straight * 5 / 8];
    EdgePredictor& in_face = in_face_[joints];
    around.target = one * front_.point(a) + inside.predict(edges);
    around.target_in_face = one * front_.point(a) + in_face.predict(edges);

    const uint32_t vertex = code_new(coder, tip, cell, around, points_);
    if (is_joint(carrier(vertex))) {
      in_face.learn(edges, one * front_.point(vertex) - around.target_in_face);
    } else {
      inside.learn(edges, one * front_.point(vertex) - around.target);
    }
    return vertex;
  }

  template <class Coder>
  uint32_t code_new(Coder& coder, const Tip& tip, uint32_t cell, const Surroundings& around,
                    PointModel& model) {
    const auto [point, corners] = model.code(coder, tip.point, cell, around);
    Marks marks{corners, 1u << cell, 0};
    if (is_joint(corners)) {
      for (size_t i = 0; i < cells_.size(); ++i)
        marks.cells |= uint32_t{cells_[i].holds(corners)} << i;
      marks.copy = code_copy(coder, tip.copy);
    }
    marks_.push_back(marks);
    front_.add_vertex(point);
    return front_.vertex_count() - 1;
  }

  // Elias's gamma code of one more.
  template <class Coder>
  uint32_t code_copy(Coder& coder, uint32_t actual) {
    int width = 0;
    while (width < 31 && coder.code(copy_width_[width != 0], (actual + 1) >> width > 1)) ++width;
    return (1u << width | coder.code_bits(actual + 1, width)) - 1;
  }

  void add(const Triangle& triangle, uint32_t cell, uint32_t gate) {
    const auto [a, b, c] = triangle;
    if (is_degenerate(triangle) || !cells_[cell].holds(carrier(a) | carrier(b) | carrier(c))) {
      fail_damaged("a triangle is not three vertices of its tetrahedron");
    }
    front_.add_triangle(triangle, gate);
    owners_.push_back(static_cast<uint8_t>(cell));
  }

  std::vector<LocalTetrahedron> cells_;
  Front front_;
  std::vector<Marks> marks_;
  std::vector<uint8_t> owners_;

  std::array<std::array<BitModel, 2>, 2> border_{
      {{guess(1, 256), guess(1, 16)}, {guess(31, 32), guess(31, 32)}}};
  std::array<std::array<BitModel, openings>, corner_kinds> left_;
  std::array<std::array<BitModel, openings / 2>, corner_kinds> right_;
  BitModel known_ = guess(1, 32), known_seed_, same_cell_ = guess(1, 16), this_cell_;
  std::array<BitModel, 2> copy_width_{guess(1, 8), guess(1, 4)};
  std::array<EdgePredictor, 3> inside_;
  std::array<EdgePredictor, 4> in_face_;
  PointModel points_, seed_points_;
};

}  // namespace aqp::catp
