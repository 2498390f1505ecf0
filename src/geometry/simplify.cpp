#include "geometry/simplify.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "geometry/collapser.h"
#include "mesh/edit.h"
#include "mesh/topology.h"

namespace aqp {
namespace {

// Edges by cost, to within a fifth: the leading bits of a positive float are its logarithm.
class CostQueue {
 public:
  static constexpr int dropped_bits = 21;
  static constexpr uint32_t never = 0x7F800000 >> dropped_bits;  // the bucket of infinity

  explicit CostQueue(size_t count) : next_(count) { firsts_.fill(none); }

  static uint32_t bucket_of(float cost) {
    return cost <= 0 ? 0 : std::min(std::bit_cast<uint32_t>(cost) >> dropped_bits, never);
  }
  static float top_of(uint32_t bucket) {
    return std::bit_cast<float>(((bucket + 1) << dropped_bits) - 1);
  }

  void push(uint32_t bucket, uint32_t item) { next_[item] = std::exchange(firsts_[bucket], item); }
  // `none` if the bucket is empty.
  uint32_t pop(uint32_t bucket) {
    const uint32_t item = firsts_[bucket];
    if (item != none) firsts_[bucket] = next_[item];
    return item;
  }

 private:
  std::array<uint32_t, never + 1> firsts_{};
  std::vector<uint32_t> next_;
};

// A collapse can only raise the cost of the edges around it, so each is priced again when its turn
// comes, and not before. One that is not allowed then waits for the next round.
void collapse_cheapest(Collapser& collapser, uint32_t goal) {
  std::vector<Collapser::Edge> edges = collapser.list_edges();
  CostQueue queue(edges.size());
  for (uint32_t e = 0; e < edges.size(); ++e) {
    queue.push(CostQueue::bucket_of(collapser.price(edges[e]).cost), e);
  }
  for (uint32_t bucket = 0; bucket < CostQueue::never; ++bucket) {
    const float most = CostQueue::top_of(bucket);
    for (uint32_t e = queue.pop(bucket); e != none; e = queue.pop(bucket)) {
      const Collapser::Edge edge = edges[e] = collapser.current(edges[e]);
      if (edge.a == edge.b) continue;
      const Collapser::Price price = collapser.price(edge);
      const float cost = price.cost <= most ? collapser.collapse(edge, price, most) : price.cost;
      if (cost != 0) queue.push(std::max(CostQueue::bucket_of(cost), bucket + 1), e);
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
