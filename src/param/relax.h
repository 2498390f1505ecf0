// Lowers the stretch energy of an embedding by moving one vertex at a time.
#pragma once

#include <span>
#include <vector>

#include "param/embedding.h"

namespace aqp::param {

// For a few steps on single vertices. All leave a pinned vertex where it is.
class VertexRelaxer {
 public:
  explicit VertexRelaxer(Embedding& embedding) : embedding_(embedding) {}

  void relax(uint32_t vertex, int steps);
  void untangle(uint32_t vertex);

 private:
  void gather(uint32_t vertex);
  void move(uint32_t vertex, const dvec2& step);

  Embedding& embedding_;
  std::vector<RingPoint> ring_;
};

// Successive over-relaxation of these vertices, while all others stay.
void relax(Embedding& embedding, std::span<const uint32_t> vertices, int sweeps);

// The same for the whole mesh, in parallel.
void relax_globally(Embedding& embedding, int sweeps);

// Spends many more sweeps on the few places that are still badly stretched.
void relax_worst(Embedding& embedding);

}  // namespace aqp::param
