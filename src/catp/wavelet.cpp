#include "catp/wavelet.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/indices.h"

namespace aqp::catp {
namespace {

// These fix the format.
constexpr int splits = 4;
constexpr size_t most_taps = 16;
constexpr int nearness_unit = 1 << 24;
constexpr int least_squared_distance = 4;  // rounding hides any smaller

// The neighbours of each vertex, once each, in the order of the edges.
class Adjacency {
 public:
  Adjacency(std::span<const Front::Edge> edges, size_t vertex_count)
      : starts_(vertex_count + 1), ends_(vertex_count), neighbors_(2 * edges.size()) {
    for (const auto& [a, b] : edges) {
      ++starts_[a + 1];
      ++starts_[b + 1];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    std::copy_n(starts_.begin(), vertex_count, ends_.begin());
    for (const auto& [a, b] : edges) {
      neighbors_[ends_[a]++] = b;
      neighbors_[ends_[b]++] = a;
    }
    std::vector<uint32_t> seen_from(vertex_count, none);
    for (uint32_t v = 0; v < vertex_count; ++v) {
      uint32_t end = starts_[v];
      for (const uint32_t neighbor : (*this)[v]) {
        neighbors_[end] = neighbor;
        end += std::exchange(seen_from[neighbor], v) != v;
      }
      ends_[v] = end;
    }
  }

  std::span<const uint32_t> operator[](uint32_t vertex) const {
    return {neighbors_.data() + starts_[vertex], neighbors_.data() + ends_[vertex]};
  }

 private:
  std::vector<uint32_t> starts_, ends_, neighbors_;
};

struct VertexGraph {
  std::vector<uint32_t> members;   // of the mesh's vertices, ascending
  std::vector<Front::Edge> edges;  // between places in `members`
};

// Leaves the evens in `graph`. Each odd vertex hands its edges to the first even one beside it.
Band take_odds(VertexGraph& graph, std::span<const Vertex> vertices) {
  const Adjacency adjacency(graph.edges, graph.members.size());
  const auto count = static_cast<uint32_t>(graph.members.size());
  VertexGraph coarse;
  std::vector<uint32_t> heirs(count, none);
  std::vector<uint8_t> is_even(count);
  for (uint32_t v = 0; v < count; ++v) {
    if (heirs[v] != none) continue;
    is_even[v] = 1;
    heirs[v] = static_cast<uint32_t>(coarse.members.size());
    coarse.members.push_back(graph.members[v]);
    for (const uint32_t neighbor : adjacency[v])
      heirs[neighbor] = std::min(heirs[neighbor], heirs[v]);
  }

  Band band(count - coarse.members.size());
  coarse.edges.reserve(graph.edges.size());
  std::vector<uint32_t> known;
  for (uint32_t v = 0; v < count; ++v) {
    known.clear();
    for (const uint32_t neighbor : adjacency[v]) {
      if (neighbor < v || is_even[neighbor] != 0) known.push_back(graph.members[neighbor]);
      if (heirs[neighbor] < heirs[v]) coarse.edges.push_back({heirs[neighbor], heirs[v]});
    }
    if (is_even[v] == 0) band.add(graph.members[v], known, vertices);
  }
  graph = std::move(coarse);
  return band;
}

}  // namespace

void Band::add(uint32_t vertex, std::span<const uint32_t> neighbors,
               std::span<const Vertex> vertices) {
  const size_t first = taps_.size();
  int sum = 0;
  for (const uint32_t neighbor : neighbors.first(std::min(neighbors.size(), most_taps))) {
    const ivec3 apart = vertices[neighbor].point - vertices[vertex].point;
    taps_.push_back(
        {neighbor, nearness_unit / (static_cast<int>(dot(apart, apart)) + least_squared_distance)});
    sum += taps_.back().weight;
  }
  if (sum != 0) {
    const int64_t scale = (int64_t{1} << (32 + weight_bits)) / sum;
    int rest = 1 << weight_bits;
    for (Tap& tap : std::span(taps_).subspan(first)) {
      tap.weight = static_cast<int>(tap.weight * scale >> 32);
      rest -= tap.weight;
    }
    taps_[first].weight += rest;
  }
  vertices_.push_back(vertex);
  starts_.push_back(static_cast<uint32_t>(taps_.size()));
}

std::vector<Band> split_into_bands(std::span<const Vertex> vertices,
                                   std::vector<Front::Edge> edges) {
  VertexGraph graph{count_to(vertices.size()), std::move(edges)};
  std::vector<Band> bands;
  bands.reserve(splits + 1);
  for (int split = 0; split < splits; ++split) bands.push_back(take_odds(graph, vertices));
  Band& coarsest = bands.emplace_back(graph.members.size());
  const std::span<const uint32_t> rest = graph.members;
  for (size_t i = 0; i < rest.size(); ++i) {
    coarsest.add(rest[i], rest.first(i).last(i == 0 ? 0 : 1), vertices);
  }
  std::ranges::reverse(bands);
  return bands;
}

}  // namespace aqp::catp
