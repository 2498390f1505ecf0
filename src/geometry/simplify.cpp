#include "geometry/simplify.h"

#include <algorithm>
#include <bit>

#include "geometry/collapser.h"
#include "mesh/edit.h"
#include "mesh/topology.h"

namespace aqp {
namespace {

// Edges are sorted by cost to within a fifth: a positive float's leading bits are its logarithm.
constexpr int dropped_bits = 21;
constexpr uint32_t never = 0x7F800000 >> dropped_bits;  // the bucket of infinity

uint32_t bucket_of(float cost) {
  return cost <= 0 ? 0 : std::min(std::bit_cast<uint32_t>(cost) >> dropped_bits, never);
}

float top_of(uint32_t bucket) {
  return std::bit_cast<float>(((bucket + 1) << dropped_bits) - 1);
}

// A collapse raises the cost of the edges around it, so each is priced again when its turn comes,
// and not before. One that is not allowed then waits for the next round.
void collapse_cheapest(Collapser& collapser, uint32_t goal) {
  constexpr size_t lookahead = 4;
  std::vector<std::vector<Collapser::Edge>> buckets(never + 1);
  for (const Collapser::Edge& edge : collapser.list_edges()) {
    buckets[bucket_of(collapser.price(edge).cost)].push_back(edge);
  }
  for (uint32_t bucket = 0; bucket < never; ++bucket) {
    const float most = top_of(bucket);
    const std::vector<Collapser::Edge> edges = std::move(buckets[bucket]);
    for (size_t i = 0; i < edges.size(); ++i) {
      collapser.prefetch(edges[std::min(i + lookahead, edges.size() - 1)]);
      const Collapser::Edge edge = collapser.current(edges[i]);
      if (edge.a == edge.b) continue;
      const Collapser::Price price = collapser.price(edge);
      const float cost = price.cost <= most ? collapser.collapse(edge, price, most) : price.cost;
      if (cost != 0) buckets[std::max(bucket_of(cost), bucket + 1)].push_back(edge);
      if (collapser.triangle_count() <= goal) return;
    }
  }
}

}  // namespace

double simplify(Mesh& mesh, const SimplifyOptions& options) {
  if (mesh.triangle_count() <= options.triangles) return 0;
  mesh.parameterization.reset();
  remove_triangles(mesh, [&](uint32_t t) { return is_degenerate(mesh.triangles[t]); });

  // A round that takes off less than this share of what it should has met the limits of the mesh.
  constexpr uint32_t least_progress = 64;
  Collapser collapser(mesh, options);
  for (uint32_t count = collapser.triangle_count(); count > options.triangles;) {
    const uint32_t goal = count / 4 <= options.triangles ? options.triangles : count / 2;
    collapse_cheapest(collapser, goal);
    const uint32_t removed = count - collapser.triangle_count();
    if (removed <= (count - goal) / least_progress) break;
    count -= removed;
  }
  return collapser.finish();
}

}  // namespace aqp
