// What a conquest and its undoing share: the order of the gates, the signs, and the shapes that
// fill a patch (Alliez and Desbrun, "Progressive Compression for Lossless Transmission of Triangle
// Meshes").
#pragma once

#include <utility>

#include "p3dw/half_edges.h"

namespace aqp::p3dw {

// Decimation removes vertices of valence 3 to 6, and cleansing then those of valence 3.
enum class Pass : uint8_t { decimation, cleansing };

inline constexpr int least_valence = 3, most_valence = 6;
// In place of a valence: the face in front of the gate is no part of a patch.
inline constexpr int null_patch = 0;

// A vertex gains a sign when it is conquered. The triangulation lowers the valence of those that
// are minus and raises that of the others, which keeps a regular mesh regular.
enum class Sign : uint8_t { free, minus, plus };

// Around a patch, counter-clockwise from its gate: vertices, or the edges that leave them.
using Ring = std::array<uint32_t, most_valence>;

// The triangles of a patch. It grows from the face in front of the gate: each step takes in the
// face beyond one edge of the ring so far, whose other two edges replace that one.
struct Shape {
  int valence;
  std::array<uint8_t, most_valence - 3> steps;
  Sign third;  // for the ring's third vertex; signs alternate from there
};

inline constexpr std::array<Shape, 9> shapes{{
    {3, {}, Sign::plus},
    {3, {}, Sign::minus},
    {4, {2}, Sign::plus},
    {4, {1}, Sign::minus},
    {5, {2, 2}, Sign::plus},
    {5, {1, 2}, Sign::plus},
    {5, {2, 1}, Sign::minus},
    {6, {2, 3, 2}, Sign::plus},
    {6, {1, 2, 1}, Sign::minus},
}};

// The signs at a gate's tail and head, as far as they matter.
enum GateSigns : uint8_t { head_minus, minus_plus, plus_plus };

// In `shapes`. A null patch signs its tip as one of valence 3 does.
inline int shape_number(int valence, GateSigns signs) {
  static constexpr std::array<std::array<uint8_t, 3>, 4> numbers{
      {{0, 0, 1}, {2, 3, 3}, {4, 5, 6}, {7, 8, 8}}};
  return numbers[valence - least_valence][signs];
}

// Before each conquest a component's seed turns left about its tail, up to this many times. That
// frees the last seed's head, and breaks a deadlock of signs.
inline constexpr uint32_t most_turns = 6;

// A conquest, as its undoing needs it. A component takes part only if it loses a vertex.
struct Conquest {
  std::vector<uint32_t> visits;   // for each: how many components it skips, and its turns less one
  std::vector<uint8_t> valences;  // or null_patch; one for each gate
};

// The conquered region, and the queue of gates on its edge. A gate is a half-edge of the face in
// front of it.
class Front {
 public:
  // The counts are those that the conquest may reach. Joints start conquered: so they stay, and
  // hold the pieces together, and what happens in one component cannot matter to another.
  void clear(size_t faces, size_t vertices, std::span<const uint32_t> joints) {
    faces_.assign(faces, Status::free);
    signs_.assign(vertices, Sign::free);
    for (const uint32_t joint : joints) signs_[joint] = Sign::minus;
  }

  void start(const HalfEdges& edges, uint32_t seed) {
    offer(edges.tail(seed), Sign::minus);
    offer(edges.head(seed), Sign::plus);
    if (waiting_.empty()) waiting_.resize(1);
    waiting_[0] = seed;
    waiting_count_ = 1;
  }

  // The gates that were queued during the last wave; none once the component is conquered. Pass
  // over any whose face is conquered by its turn, and conquer the face of every other.
  std::span<const uint32_t> next_wave() {
    std::swap(wave_, waiting_);
    size_t count = 0;
    for (const uint32_t gate : std::span(wave_).first(std::exchange(waiting_count_, 0))) {
      wave_[count] = gate;
      count += !is_conquered(gate);
    }
    if (waiting_.size() < most_valence * count) waiting_.resize(2 * most_valence * count);
    return std::span(wave_).first(count);
  }

  bool is_conquered(uint32_t edge) const {
    return faces_[HalfEdges::face(edge)] == Status::conquered;
  }
  void conquer(uint32_t edge) { faces_[HalfEdges::face(edge)] = Status::conquered; }
  Sign sign(uint32_t vertex) const { return signs_[vertex]; }
  GateSigns signs_at(const HalfEdges& edges, uint32_t gate) const {
    const Sign tail = signs_[edges.tail(gate)], head = signs_[edges.head(gate)];
    return static_cast<GateSigns>((head == Sign::plus) << (tail == Sign::plus));
  }

  [[gnu::always_inline]] void pass_null_patch(const HalfEdges& edges, uint32_t gate,
                                              GateSigns signs) {
    conquer(gate);
    offer(edges.tip(gate), signs == plus_plus ? Sign::minus : Sign::plus);
    push(edges.twin(HalfEdges::next(gate)));
    push(edges.twin(HalfEdges::previous(gate)));
  }

  // Once its faces are conquered. `exits` are the twins of the ring's edges.
  [[gnu::always_inline]] void pass_patch(const HalfEdges& edges, Pass pass, const Shape& shape,
                                         const Ring& ring, const Ring& exits) {
    const Sign fourth = shape.third == Sign::plus ? Sign::minus : Sign::plus;
    for (int i = 2; i < shape.valence; ++i) offer(ring[i], i % 2 == 0 ? shape.third : fourth);
    for (int i = 1; i < shape.valence; ++i) {
      if (pass == Pass::decimation) {
        push(exits[i]);
      } else if (!is_conquered(exits[i])) {
        pass_null_patch(edges, exits[i], head_minus);
      }
    }
  }

 private:
  enum class Status : uint8_t { free, conquered };

  // It has no branch, which no processor could foresee.
  void offer(uint32_t vertex, Sign sign) {
    const auto held = static_cast<int>(signs_[vertex]);
    signs_[vertex] = static_cast<Sign>(held + (held == 0) * static_cast<int>(sign));
  }
  void push(uint32_t gate) { waiting_[waiting_count_++] = gate; }

  std::vector<Status> faces_;
  std::vector<Sign> signs_;
  std::vector<uint32_t> wave_, waiting_;
  size_t waiting_count_ = 0;
};

}  // namespace aqp::p3dw
