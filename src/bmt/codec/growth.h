// From symbols to triangles and stencils. The encoder runs it too, to learn what the decoder will
// know.
#pragma once

#include <algorithm>
#include <numeric>

#include "bmt/codec/connectivity.h"

namespace aqp::bmt::codec {

struct Script {
  Bytes symbols;  // and then no_symbol
  Bytes numbers;  // varints: the arguments of splits and merges
  uint32_t inner_vertices = 0;
  // Splits and merges copy whole fronts, so a few bytes of them could take minutes.
  uint64_t most_copied = UINT64_MAX;
};

class Growth {
 public:
  // `region` has its loops, each of two entries or more, and is given the rest.
  Growth(Region& region, Numbering numbering, const Script& script)
      : region_(region),
        symbols_(script.symbols.data()),
        numbers_(script.numbers),
        entries_(region.loops.vertices),
        copies_left_(script.most_copied) {
    const auto entry_count = static_cast<uint32_t>(entries_.size());
    if (numbering == Numbering::wedges) std::iota(entries_.begin(), entries_.end(), 0u);
    const uint32_t chain = numbering == Numbering::wedges ? entry_count : region.loops.vertex_count;
    vertex_count_ = chain + script.inner_vertices;
    region.stencils = chain_stencils(chain, script.inner_vertices + slack);
    const size_t most_triangles = script.symbols.size() + script.inner_vertices + slack;
    region.triangles = std::vector<Triangle>(most_triangles, {0, 0, 0});
    faces_.assign(vertex_count_ + slack, faces_amid_fan);
    std::fill_n(faces_.begin(), chain, faces_outside_loop);
    // A triangle adds at most one entry to all the fronts. See make_room().
    ring_.resize(2 * (entry_count + most_triangles) + script.inner_vertices);
  }

  // fan_size(symbol, faces) is the size of a small fan whose focus has so many triangles so far.
  template <class FanSize>
  void run(FanSize fan_size) {
    Stencil* const stencils = region_.stencils.stencils.data();
    uint8_t* const faces = faces_.data();
    const uint8_t* symbol = symbols_;
    const size_t vertex_count = vertex_count_;
    Front front = next_front({nullptr, nullptr, region_.triangles.data(), region_.stencils.chain});
    while (front.head != front.tail) {
      if (*symbol < small_fan_count) [[likely]] {
        add_small_fan(front, fan_size(*symbol++, faces[*front.head]), stencils, faces);
      } else {
        front = follow_rare(front, *symbol++);
      }
      if (front.vertex > vertex_count) fail_damaged("a node has too many vertices");
    }
    if (front.vertex != vertex_count || *symbol != no_symbol) {
      fail_damaged("a node's connectivity does not add up");
    }
    region_.triangles.resize(static_cast<size_t>(front.triangle - region_.triangles.data()));
    finish_stencils();
  }

 private:
  // It is passed by value, and so stays in registers.
  struct Front {
    uint32_t *head, *tail;  // head[-1] is the vertex behind the focus
    Triangle* triangle;     // the next to be made
    size_t vertex;          // the same
    uint32_t last = 0;      // *tail, which a small fan cannot wait to load
  };

  struct Jump {
    size_t vertex;
    uint32_t tail;  // when the vertex came
  };

  // One symbol writes no further than this beyond the triangles, stencils and ring.
  static constexpr uint32_t slack = 8;
  static constexpr uint8_t faces_amid_fan = 2;
  // A vertex of a loop then looks like an inner one.
  static constexpr uint8_t faces_outside_loop = 3;

  template <Place place>
  static constexpr Lanes at{0, 0, 0, first_context(place)};
  // The contexts of their new vertices, in rows of a power of two.
  static constexpr std::array<std::array<Lanes, 4>, small_fan_count> small_fans{{
      {},
      {at<Place::only>},
      {at<Place::first_of_two>, at<Place::last_of_two>},
      {at<Place::first_of_three>, at<Place::second_of_three>, at<Place::last_of_three>},
  }};

  static void store(void* to, Lanes lanes) { std::memcpy(to, &lanes, sizeof lanes); }

  // No processor could foresee the size of a fan. So this writes the largest, with no branch, and
  // moves on by what counts.
  static void add_small_fan(Front& front, size_t count, Stencil* stencils, uint8_t* faces) {
    const uint32_t behind = front.head[-1], focus = front.head[0], ahead = front.head[1];
    const uint32_t tail = front.last, first = static_cast<uint32_t>(front.vertex);
    const Lanes stencil{focus, behind, ahead, 0};
    for (size_t i = 0; i + 1 < small_fan_count; ++i) {
      store(stencils + first + i, stencil | small_fans[count][i]);
    }

    const Lanes fresh = first + Lanes{0, 1, 2, 3};
    store(front.tail + 1, fresh);
    // Triangle i is (focus, first + i, first + i - 1), but for the two ends of the fan.
    const Lanes fan = __builtin_shufflevector(stencil, fresh, 0, 0, 4, 5);
    auto* const corners = reinterpret_cast<uint8_t*>(front.triangle);
    store(corners, __builtin_shufflevector(fan, fan, 0, 2, 0, 0));
    store(corners + sizeof fan, __builtin_shufflevector(fan, fan, 3, 2, 0, 3) + Lanes{0, 0, 0, 1});
    store(corners + 2 * sizeof fan,
          __builtin_shufflevector(fan, fan, 3, 0, 0, 3) + Lanes{0, 0, 0, 1});
    front.triangle[0][2] = tail;
    front.triangle[count][1] = ahead;

    // The last triangle is counted at `ahead` only with its own fan, which then need not wait.
    faces[focus] = static_cast<uint8_t>(faces[focus] + count + 2);
    ++faces[tail];
    const uint32_t if_any = -static_cast<uint32_t>(count != 0);
    front = {front.head + 1, front.tail + count, front.triangle + count + 1, front.vertex + count,
             tail + (if_any & (first + static_cast<uint32_t>(count) - 1 - tail))};
  }

  void add_triangle(Front& front, const Triangle& triangle) {
    *front.triangle++ = triangle;
    uint8_t* const faces = faces_.data();
    for (const uint32_t v : triangle) ++faces[v];
  }

  Front close_next_vertex(Front front) {
    if (front.head + 1 == front.tail) fail_damaged("a front is too short");
    add_triangle(front, {front.head[0], front.head[1], front.head[2]});
    front.head[1] = front.head[0];
    front.head[0] = front.head[-1];
    ++front.head;
    return front;
  }

  void add_at_gate(Front& front, uint32_t tip) {
    add_triangle(front, {*front.head, tip, *front.tail});
  }

  void add_vertex(Front& front, Place place) {
    const auto v = static_cast<uint32_t>(front.vertex++);
    region_.stencils.stencils[v] = {front.head[0], front.head[-1], front.head[1],
                                    first_context(place)};
    faces_[v] = 0;
    add_at_gate(front, v);
    *++front.tail = front.last = v;
  }

  Front add_large_fan(Front front, uint32_t count) {
    add_vertex(front, Place::first_of_many);
    for (uint32_t i = 2; i < count; ++i) add_vertex(front, Place::amid_many);
    add_vertex(front, Place::last_of_many);
    add_at_gate(front, front.head[1]);
    // Counted as in a small fan.
    ++faces_[*front.head++];
    --faces_[*front.head];
    return front;
  }

  Front follow_rare(Front front, uint32_t symbol) {
    if (symbol == close_next) return close_next_vertex(front);
    if (symbol < new_vertex) return add_large_fan(front, symbol);
    switch (symbol) {
      case new_vertex:
        add_vertex(front, Place::first_of_many);
        return front;
      case close_tail:
        add_at_gate(front, front.tail[-1]);
        --front.tail;
        return note_jump(front);
      case close_front:
        add_at_gate(front, front.head[1]);
        return next_front(front);
      case split_front:
        return split(front);
      case merge_front:
        return merge_waiting(front);
      case merge_loop:
        return merge(front, next_loop(), 0);
      default:
        fail_damaged("a node's connectivity has too few symbols, or a wrong one");
    }
  }

  // The tail is no longer the newest vertex, so the next stencil has to name it.
  Front note_jump(Front front) {
    if (!jumps_.empty() && jumps_.back().vertex == front.vertex) jumps_.pop_back();
    front.last = *front.tail;
    jumps_.push_back({front.vertex, front.last});
    return front;
  }

  void count_copies(ptrdiff_t entries) {
    if (static_cast<uint64_t>(entries) > copies_left_) {
      fail(Fault::limit, "a node is too tangled for its size; if you trust it, raise --max-memory");
    }
    copies_left_ -= static_cast<uint64_t>(entries);
  }

  void put_aside(const uint32_t* first, const uint32_t* last) {
    count_copies(last - first);
    waiting_starts_.push_back(waiting_.size());
    waiting_.insert(waiting_.end(), first, last + 1);
  }

  Front split(Front front) {
    const uint64_t number = numbers_.varint();
    if (number / 2 + 1 >= static_cast<size_t>(front.tail - front.head)) {
      fail_damaged("a split is beyond its front");
    }
    const auto distance = static_cast<size_t>(number / 2 + 1);
    if (number % 2 == 0) {
      uint32_t* const tip = front.head + distance;
      add_at_gate(front, *tip);
      put_aside(front.head, tip);
      tip[-1] = *front.head;
      front.head = tip;
      return front;
    }
    uint32_t* const tip = front.tail - distance;
    add_at_gate(front, *tip);
    put_aside(tip, front.tail);
    front.tail = tip;
    return note_jump(front);
  }

  // Moves the front to the start of the ring if it has crept further than its own length.
  void make_room(Front& front) {
    if (front.head - ring_.data() <= front.tail - front.head + 1) return;
    front.tail = std::copy(front.head - 1, front.tail + 1, ring_.data()) - 1;
    front.head = ring_.data() + 1;
  }

  Front merge(Front front, std::span<const uint32_t> other, size_t tip) {
    add_at_gate(front, other[tip]);
    make_room(front);
    front.tail = std::rotate_copy(other.begin(), other.begin() + static_cast<ptrdiff_t>(tip),
                                  other.end(), front.tail + 1);
    *front.tail = other[tip];
    return note_jump(front);
  }

  Front merge_waiting(Front front) {
    const uint64_t depth = numbers_.varint();
    if (depth >= waiting_starts_.size()) fail_damaged("a front to be merged does not exist");
    const auto start = waiting_starts_.end() - 1 - static_cast<ptrdiff_t>(depth);
    const size_t size = (depth == 0 ? waiting_.size() : start[1]) - *start;
    const uint32_t tip = numbers_.varint_at_most(static_cast<uint32_t>(size - 1), "a merge's tip");
    front = merge(front, std::span(waiting_).subspan(*start, size), tip);

    const auto first = waiting_.begin() + static_cast<ptrdiff_t>(*start);
    count_copies(waiting_.end() - first);
    waiting_.erase(first, first + static_cast<ptrdiff_t>(size));
    std::for_each(waiting_starts_.erase(start), waiting_starts_.end(),
                  [&](size_t& later) { later -= size; });
    return front;
  }

  std::span<const uint32_t> next_loop() {
    const std::vector<uint32_t>& lengths = region_.loops.lengths;
    if (loops_begun_ == lengths.size()) fail_damaged("a node has too few loops");
    const auto loop = std::span(entries_).subspan(entries_begun_, lengths[loops_begun_++]);
    entries_begun_ += loop.size();
    return loop;
  }

  // The last that was put aside, or else the next loop. Its head is its tail if there is neither.
  Front next_front(Front front) {
    front.head = front.tail = ring_.data() + 1;
    if (!waiting_starts_.empty()) {
      const size_t start = waiting_starts_.back();
      front.tail = std::ranges::copy(std::span(waiting_).subspan(start), front.head).out - 1;
      waiting_.resize(start);
      waiting_starts_.pop_back();
    } else if (loops_begun_ < region_.loops.lengths.size()) {
      front.tail = std::ranges::copy(next_loop(), front.head).out - 1;
    } else {
      return front;
    }
    front.head[-1] = *front.tail;
    return note_jump(front);
  }

  void finish_stencils() {
    auto& [stencils, variants, chain] = region_.stencils;
    stencils.resize(vertex_count_);
    variants.resize(vertex_count_);
    for (const auto& [vertex, tail] : jumps_) {
      if (vertex == vertex_count_) continue;
      Stencil& stencil = stencils[vertex];
      const bool is_only = stencil.first_context == first_context(Place::only);
      stencil.behind = tail;
      stencil.first_context =
          first_context(is_only ? Place::only_after_jump : Place::first_after_jump);
    }
    // The valences of a vertex and of the one before it, from 4 or fewer to 7 or more.
    const auto grade = [](uint8_t faces) { return std::clamp<uint8_t>(faces, 4, 7) - 4; };
    const uint8_t* const faces = faces_.data();
    uint8_t* const out = variants.data();
    for (size_t v = chain, end = vertex_count_; v < end; ++v) {
      out[v] = static_cast<uint8_t>(4 * grade(faces[v]) + grade(faces[v - 1]));
    }
  }

  Region& region_;
  const uint8_t* symbols_;
  ByteReader numbers_;
  std::vector<uint32_t> entries_;
  uint64_t copies_left_;
  size_t loops_begun_ = 0, entries_begun_ = 0;
  uint32_t vertex_count_ = 0;
  Bytes faces_;  // for each vertex, its triangles so far, modulo 256
  Scratch<uint32_t> ring_;
  std::vector<uint32_t> waiting_;  // one front after another
  std::vector<size_t> waiting_starts_;
  std::vector<Jump> jumps_;
};

}  // namespace aqp::bmt::codec
