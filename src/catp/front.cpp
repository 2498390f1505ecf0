#include "catp/front.h"

#include <algorithm>

namespace aqp::catp {
namespace {

// These fix the format.
constexpr size_t gate_window = 16;
constexpr int longest_normal = 1 << 24;  // keeps a huge fan from overflowing

}  // namespace

Front::Front(size_t triangle_count) {
  triangles_.reserve(triangle_count);
  gates_.reserve(3 * triangle_count);
  openings_.reserve(3 * triangle_count);
  edges_.reserve(2 * triangle_count);
  vertices_.reserve(triangle_count);
}

void Front::add_vertex(const ivec3& point) {
  vertices_.push_back({point});
}

void Front::link(uint32_t first, uint32_t second) {
  gates_[first].next = second;
  gates_[second].previous = first;
  relinked_.push_back(second);
  vertices_[tail(second)].leaving = second;
}

void Front::close(uint32_t gate, uint32_t reverse) {
  openings_[gate] = openings_[reverse] = closed;
  if (next(reverse) != gate) link(previous(gate), next(reverse));
  if (next(gate) != reverse) link(previous(reverse), next(gate));
}

void Front::close_if_doubled(uint32_t gate) {
  if (tail(previous(gate)) == head(gate)) {
    close(gate, previous(gate));
  } else if (head(next(gate)) == tail(gate)) {
    close(gate, next(gate));
  }
}

// Where the front meets itself, it is cut in two at the triangle's tip.
void Front::join(uint32_t first, uint32_t gate) {
  const uint32_t tip = tail(first + 2);
  const bool is_neighbor = tip == tail(previous(gate)) || tip == head(next(gate));
  const uint32_t met = vertices_[tip].leaving;
  close(gate, first);
  if (!is_neighbor && met != none && openings_[met] != closed) {
    link(previous(met), first + 2);
    link(first + 1, met);
  }
  close_if_doubled(first + 1);
  if (is_open(first + 2)) close_if_doubled(first + 2);
}

void Front::add_triangle(const Triangle& triangle, uint32_t gate) {
  const auto first = static_cast<uint32_t>(gates_.size());
  const auto [a, b, tip] = triangle;
  const ivec3 normal = whole_cross(point(b) - point(a), point(tip) - point(a));
  triangles_.push_back(triangle);
  for (uint32_t k = 0; k < 3; ++k) {
    gates_.push_back(
        {triangle[k], triangle[(k + 1) % 3], first + (k + 2) % 3, first + (k + 1) % 3});
    openings_.push_back(0);
    Corner& corner = vertices_[triangle[k]];
    corner.normal = glm::clamp(corner.normal + normal, -longest_normal, longest_normal);
    ++corner.triangles;
  }

  if (gate == none) {
    relinked_ = {first, first + 1, first + 2};
  } else {
    relinked_ = {first + 2};
    join(first, gate);
  }

  for (uint32_t added = first; added < first + 3; ++added) {
    if (!is_open(added)) continue;
    const ivec3 along = point(head(added)) - point(tail(added));
    gates_[added].length = square_root(dot(along, along) << 2 * length_bits);
    vertices_[tail(added)].leaving = added;
    waiting_.push_back(added);
    edges_.push_back({tail(added), head(added)});
  }
  for (const uint32_t changed : relinked_) {
    if (is_open(changed)) openings_[changed] = measure_opening(changed);
  }
}

uint8_t Front::measure_opening(uint32_t gate) const {
  const Corner& corner = vertices_[tail(gate)];
  const ivec3 back = point(tail(previous(gate))) - corner.point;
  const ivec3 ahead = point(head(gate)) - corner.point;
  const int lengths = length(gate) * length(previous(gate));
  if (lengths == 0) return straight / 2;
  const int cosine = static_cast<int>(dot(back, ahead)) * (straight / 2 << 2 * length_bits);
  const int angle = std::clamp((straight / 2 * lengths - cosine) / lengths, 0, straight);
  // Rounding can fold a narrow gap over; it is not a spike if there are triangles all around it.
  const bool is_gap = corner.triangles >= 3 && angle < straight / 4;
  const bool is_reflex = !is_gap && dot(whole_cross(back, ahead), corner.normal) < 0;
  return static_cast<uint8_t>(is_reflex ? 2 * straight - angle : angle);
}

uint32_t Front::next_gate() {
  while (!waiting_.empty()) {
    size_t kept = waiting_.size() - std::min(waiting_.size(), gate_window);
    uint64_t best = UINT64_MAX;  // the oldest of the sharpest
    for (const uint32_t gate : std::span(waiting_).subspan(kept)) {
      best = std::min(best, uint64_t{openings_[gate]} << 32 | gate);
      waiting_[kept] = gate;
      kept += is_open(gate);
    }
    waiting_.resize(kept);
    const auto gate = static_cast<uint32_t>(best);
    if (is_open(gate)) return gate;
  }
  return none;
}

}  // namespace aqp::catp
