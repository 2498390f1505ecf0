// An interpolating wavelet on the vertices of a mesh, by lifting (Sweldens, "The Lifting Scheme: A
// Construction of Second Generation Wavelets"). The *even* vertices, of which no two are
// neighbours, go on to a coarser graph. Each *odd* one is replaced by its detail: its difference
// from a mean of the neighbours that come before it. That is exactly reversible in whole numbers.
#pragma once

#include <span>

#include "catp/front.h"
#include "catp/node.h"

namespace aqp::catp {

// The odd vertices of one scale.
class Band {
 public:
  struct Tap {
    uint32_t vertex;
    int weight;
  };
  static constexpr int weight_bits = 12;  // the weights of a vertex's taps add up to this unit

  explicit Band(size_t room) {
    vertices_.reserve(room);
    starts_.reserve(room + 1);
    taps_.reserve(5 * room);
  }

  size_t size() const { return vertices_.size(); }
  uint32_t vertex(size_t i) const { return vertices_[i]; }
  // In a coarser band, or earlier in this one. Only the very first vertex has none.
  std::span<const Tap> taps(size_t i) const {
    return std::span(taps_).subspan(starts_[i], starts_[i + 1] - starts_[i]);
  }

  // Nearer neighbours weigh more.
  void add(uint32_t vertex, std::span<const uint32_t> neighbors, std::span<const Vertex> vertices);

 private:
  std::vector<uint32_t> vertices_;
  std::vector<uint32_t> starts_{0};
  std::vector<Tap> taps_;
};

// From coarse to fine; each vertex is in one. They depend on the points and the edges alone.
std::vector<Band> split_into_bands(std::span<const Vertex> vertices,
                                   std::vector<Front::Edge> edges);

}  // namespace aqp::catp
