#include <utility>

#include "base/error.h"
#include "bmt/codec/estimate.h"
#include "bmt/codec/growth.h"
#include "mesh/topology.h"

namespace aqp::bmt::codec {
namespace {

void cut_edge(std::span<uint32_t> twins, uint32_t half_edge) {
  if (twins[half_edge] != none) twins[std::exchange(twins[half_edge], none)] = none;
}

// Only a loop can name a vertex again. So where a vertex has several fans, the closed ones are
// slit.
void slit_shared_fans(const Mesh& mesh, std::span<uint32_t> twins) {
  std::vector<uint32_t> closed_fans, fan_counts(mesh.vertex_count());
  Bytes is_seen(twins.size());
  for (uint32_t first = 0; first < twins.size(); ++first) {
    if (is_seen[first]) continue;
    uint32_t spoke = first;
    for (; spoke != none && !is_seen[spoke]; spoke = twins[previous_in_face(spoke)]) {
      is_seen[spoke] = true;
    }
    if (spoke == first) closed_fans.push_back(first);
    ++fan_counts[tail(mesh.triangles, first)];
  }
  for (const uint32_t spoke : closed_fans) {
    if (fan_counts[tail(mesh.triangles, spoke)] > 1) cut_edge(twins, spoke);
  }
}

struct Traversal {
  Loops loops;
  Script script;  // with the sizes of fans
  std::vector<uint32_t> half_edges;
};

// Here a front lists the half-edges that leave its vertices, in the triangles that are still to
// come. The last is the gate.
class Conquest {
 public:
  Conquest(const Mesh& mesh, std::vector<uint32_t> twins)
      : triangles_(mesh.triangles),
        twins_(std::move(twins)),
        is_inner_(mesh.vertex_count(), true),
        numbers_(mesh.vertex_count(), none),
        is_conquered_(triangles_.size()),
        is_listed_(twins_.size()) {
    traversal_.half_edges.reserve(triangles_.size());
  }

  Traversal run() && {
    std::vector<uint32_t> open_edges;
    for (uint32_t edge = 0; edge < twins_.size(); ++edge) {
      if (twins_[edge] != none) continue;
      open_edges.push_back(edge);
      is_inner_[tail(triangles_, edge)] = false;
    }
    for (const uint32_t edge : open_edges) {
      if (!is_listed_[edge]) conquer_from(edge);
    }
    // What is left is closed, and a slit gives it a loop.
    for (uint32_t t = 0; t < triangles_.size(); ++t) {
      if (is_conquered_[t]) continue;
      cut_edge(twins_, 3 * t);
      conquer_from(3 * t);
    }
    emit(no_symbol);
    traversal_.script.numbers = std::move(arguments_).finish();
    return std::move(traversal_);
  }

 private:
  using Front = std::vector<uint32_t>;

  Front list_loop(uint32_t edge) {
    Front loop;
    Loops& loops = traversal_.loops;
    while (!is_listed_[edge]) {
      is_listed_[edge] = true;
      loop.push_back(edge);
      const uint32_t v = tail(triangles_, edge);
      is_inner_[v] = false;
      if (numbers_[v] == none) numbers_[v] = loops.vertex_count++;
      loops.vertices.push_back(numbers_[v]);
      for (edge = next_in_face(edge); twins_[edge] != none;) edge = next_in_face(twins_[edge]);
    }
    loops.lengths.push_back(static_cast<uint32_t>(loop.size()));
    return loop;
  }

  void conquer_from(uint32_t open_edge) {
    waiting_.push_back(list_loop(open_edge));
    while (!waiting_.empty()) {
      front_ = std::move(waiting_.back());
      waiting_.pop_back();
      for (head_ = 0; head_ < front_.size();) advance();
    }
  }

  void conquer(uint32_t from_focus) {
    is_conquered_[face_of(from_focus)] = true;
    traversal_.half_edges.push_back(from_focus);
  }

  void emit(uint32_t symbol) { traversal_.script.symbols.push_back(static_cast<uint8_t>(symbol)); }

  // Returns how many; it stops where one symbol could hold no more.
  uint32_t add_new_vertices() {
    uint32_t count = 0;
    for (; count + 1 < new_vertex; ++count) {
      const uint32_t gate = front_.back(), from_tip = previous_in_face(gate);
      if (!std::exchange(is_inner_[tail(triangles_, from_tip)], false)) break;
      conquer(next_in_face(gate));
      front_.back() = twins_[from_tip];
      front_.push_back(twins_[next_in_face(gate)]);
    }
    traversal_.script.inner_vertices += count;
    return count;
  }

  void advance() {
    const uint32_t from_focus = front_[head_];
    if (front_.size() - head_ > 3 && next_in_face(from_focus) == front_[head_ + 1]) {
      conquer(from_focus);
      front_[++head_] = twins_[previous_in_face(from_focus)];
      return emit(close_next);
    }
    const uint32_t count = add_new_vertices();
    const uint32_t to_tip = next_in_face(front_.back()), from_tip = next_in_face(to_tip);
    const bool closes_focus = to_tip == from_focus, closes_tail = from_tip == front_.end()[-2];
    if (closes_focus && !closes_tail) {
      conquer(to_tip);
      front_.back() = twins_[from_tip];
      ++head_;
      return emit(count);
    }
    for (uint32_t i = 0; i < count; ++i) emit(new_vertex);
    if (is_inner_[tail(triangles_, from_tip)]) return;
    if (!closes_tail) return touch_front(to_tip, from_tip);
    conquer(to_tip);
    front_.pop_back();
    front_.back() = twins_[to_tip];
    if (closes_focus) head_ = front_.size();
    emit(closes_focus ? close_front : close_tail);
  }

  // The tip is an old vertex, and no neighbour of the gate.
  void touch_front(uint32_t to_tip, uint32_t from_tip) {
    // A vertex can be on fronts several times. This is the edge that bounds the triangle's fan.
    uint32_t bound = from_tip;
    while (twins_[bound] != none && !is_conquered_[face_of(twins_[bound])]) {
      bound = next_in_face(twins_[bound]);
    }
    conquer(to_tip);
    front_.back() = twins_[from_tip];
    const uint32_t gate = twins_[to_tip];
    if (twins_[bound] == none && !is_listed_[bound]) {
      emit(merge_loop);
      merge(list_loop(bound), gate);
    } else if (!split(bound, gate)) {
      emit(merge_front);
      merge(take_waiting(bound), gate);
    }
  }

  // The shorter side waits, so that little is searched here and little is copied by the decoder.
  bool split(uint32_t bound, uint32_t gate) {
    const auto head = front_.begin() + static_cast<ptrdiff_t>(head_), last = front_.end() - 1;
    for (ptrdiff_t distance = 1; 2 * distance <= last - head; ++distance) {
      const bool is_near_head = head[distance] == bound;
      if (!is_near_head && last[-distance] != bound) continue;
      emit(split_front);
      arguments_.varint(static_cast<size_t>(2 * (distance - 1) + !is_near_head));
      if (is_near_head) {
        waiting_.emplace_back(head, head + distance + 1).back() = gate;
        head_ += static_cast<size_t>(distance);
      } else {
        waiting_.emplace_back(last - distance, front_.end());
        front_.resize(front_.size() - static_cast<size_t>(distance));
        front_.back() = gate;
      }
      return true;
    }
    return false;
  }

  // The front that has `bound`, turned to start there.
  Front take_waiting(uint32_t bound) {
    for (size_t depth = 0;; ++depth) {
      AQP_ASSERT(depth < waiting_.size());
      const auto other = waiting_.end() - 1 - static_cast<ptrdiff_t>(depth);
      const auto tip = std::ranges::find(*other, bound);
      if (tip == other->end()) continue;
      arguments_.varint(depth);
      arguments_.varint(static_cast<size_t>(tip - other->begin()));
      std::ranges::rotate(*other, tip);
      Front taken = std::move(*other);
      waiting_.erase(other);
      return taken;
    }
  }

  void merge(const Front& other, uint32_t gate) {
    front_.insert(front_.end(), other.begin(), other.end());
    front_.push_back(gate);
  }

  std::span<const Triangle> triangles_;
  std::vector<uint32_t> twins_;
  Bytes is_inner_;                 // for each vertex: it is in no loop, and has not been reached
  std::vector<uint32_t> numbers_;  // for each vertex of a loop
  Bytes is_conquered_;             // for each triangle
  Bytes is_listed_;                // for each open edge
  Front front_;
  size_t head_ = 0;
  std::vector<Front> waiting_;
  ByteWriter arguments_;
  Traversal traversal_;
};

void write_loops(const Loops& loops, ByteWriter& writer) {
  ByteWriter lengths, steps;
  for (const uint32_t length : loops.lengths) lengths.varint(length);
  std::vector<uint32_t> repeats;
  for (uint32_t entry = 0, repeated = 0; entry < loops.vertices.size(); ++entry) {
    const uint32_t v = loops.vertices[entry];
    if (v + repeats.size() == entry) continue;
    repeats.push_back(entry);
    steps.varint(zigzag(v - std::exchange(repeated, v)));
  }
  write_block(lengths.view(), writer);
  write_set(repeats, writer);
  write_block(steps.view(), writer);
}

// Turns each small fan's size into the valence of its focus. `faces` is what each focus had before.
Bytes with_valences(Bytes symbols, ByteSpan faces) {
  for (size_t fan = 0; uint8_t & symbol : symbols) {
    if (symbol < small_fan_count) symbol = (symbol + faces[fan++]) % small_fan_count;
  }
  return symbols;
}

float fan_entropy(ByteSpan symbols) {
  std::array<uint32_t, no_symbol + 1> counts{};
  for (const uint8_t symbol : symbols) ++counts[symbol];
  float bits = 0;
  for (const uint32_t count : counts) bits += information(count, symbols.size());
  return bits;
}

}  // namespace

EncodedRegion encode_connectivity(const Mesh& mesh, std::vector<uint32_t> twins,
                                  Numbering numbering, ByteWriter& writer) {
  slit_shared_fans(mesh, twins);
  auto [loops, script, half_edges] = Conquest(mesh, std::move(twins)).run();
  Region region{std::move(loops), {}, {}};
  Bytes faces;
  Growth(region, numbering, script).run([&](uint32_t size, uint8_t faces_before) {
    faces.push_back(faces_before);
    return size;
  });
  script.symbols.pop_back();
  const Bytes valences = with_valences(script.symbols, faces);
  const bool by_valence = fan_entropy(valences) < fan_entropy(script.symbols);

  write_loops(region.loops, writer);
  writer.varint(script.inner_vertices);
  write_block(script.numbers, writer);
  writer.varint(by_valence);
  write_block(by_valence ? valences : script.symbols, writer);
  return {std::move(region), std::move(half_edges)};
}

}  // namespace aqp::bmt::codec
