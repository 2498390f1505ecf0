// Wu and Kobbelt, "Fast Mesh Decimation by Multiple-Choice Techniques": with no queue to keep, each
// step takes the cheapest of a few vertices drawn at random.
#include "param/decimate.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/random.h"

namespace aqp::param {
namespace {

constexpr float impossible = std::numeric_limits<float>::infinity();
// A squared distance off the surface costs this many along it, which keeps ears and claws.
constexpr double off_surface_weight = 8;

// The part of the surface that a vertex stands for, and the squared distance to its planes
// (Garland and Heckbert, "Surface Simplification Using Quadric Error Metrics"), about that vertex.
struct Cell {
  float area = 0;
  vec3 squares{0};   // xx, yy, zz
  vec3 products{0};  // yz, zx, xy
  vec3 linear{0};
  float constant = 0;

  void add_plane(const vec3& normal, float weight) {
    area += weight;
    squares += weight * normal * normal;
    products += weight * vec3(normal.y * normal.z, normal.z * normal.x, normal.x * normal.y);
  }
  vec3 times(const vec3& p) const {
    return squares * p + vec3(products.z * p.y + products.y * p.z,
                              products.z * p.x + products.x * p.z,
                              products.y * p.x + products.x * p.y);
  }
  float error_at(const vec3& p) const { return glm::dot(times(p) + 2.0f * linear, p) + constant; }
  // This cell's vertex is at `offset` from the other's.
  void absorb(const Cell& other, const vec3& offset) {
    area += other.area;
    squares += other.squares;
    products += other.products;
    linear += other.linear + other.times(offset);
    constant += other.error_at(offset);
  }
};

class Decimator {
 public:
  explicit Decimator(ProgressiveMesh& mesh)
      : mesh_(mesh), positions_(mesh.positions()), cells_(positions_.size()) {
    for (const Triangle& t : mesh.triangles()) {
      const dvec3 normal =
          glm::cross(positions_[t[1]] - positions_[t[0]], positions_[t[2]] - positions_[t[0]]);
      const auto share = static_cast<float>(glm::length(normal) / 6);
      for (const uint32_t v : t) cells_[v].add_plane(normalize_or(normal, vec3(0)), share);
    }
  }

  // Removes about `share` of the vertices, leaving at least `least`. False if none could go.
  bool thin(double share, uint32_t least) {
    const uint32_t before = mesh_.vertex_count();
    const std::vector<uint32_t> vertices = mesh_.present_vertices();
    std::vector<Candidate> pool;
    pool.reserve(vertices.size());
    for (const uint32_t v : vertices) pool.push_back({cheapest_collapse(v).cost, v});
    const uint32_t goal = std::max(least, static_cast<uint32_t>(before * (1 - share)));
    while (mesh_.vertex_count() > goal && !pool.empty()) {
      Candidate& drawn = draw(pool);
      const Collapse best = cheapest_collapse(drawn.vertex);
      if (best.cost != impossible && best.cost > drawn.cost) {
        drawn.cost = best.cost;
        continue;
      }
      if (best.cost != impossible) collapse(best.half_edge);
      drawn = pool.back();
      pool.pop_back();
    }
    return mesh_.vertex_count() < before;
  }

 private:
  struct Candidate {
    float cost;  // when it was last worked out
    uint32_t vertex;
  };
  struct Collapse {
    float cost = impossible;
    uint32_t half_edge = none;
  };

  Candidate& draw(std::vector<Candidate>& pool) {
    // The paper's eight; more where each choice shapes the domain, and there are few to make.
    const int choices = pool.size() > 10'000 ? 8 : 64;
    const auto count = static_cast<uint32_t>(pool.size());
    Candidate* best = &pool[random_.below(count)];
    for (int i = 1; i < choices; ++i) {
      Candidate* other = &pool[random_.below(count)];
      if (other->cost < best->cost) best = other;
    }
    return *best;
  }

  Collapse cheapest_collapse(uint32_t vertex) {
    const Cell& cell = cells_[vertex];
    options_.clear();
    mesh_.for_each_spoke(vertex, [&](uint32_t h) {
      const vec3 offset = positions_[mesh_.head(h)] - positions_[vertex];
      const double along = (cell.area + cells_[mesh_.head(h)].area) * squared_length(offset);
      const double off = std::max(0.0f, cell.error_at(offset));
      options_.push_back({static_cast<float>(along + off_surface_weight * off), h});
    });
    // Penalties only add, so the dear ones need not be looked at.
    Collapse best;
    while (true) {
      Collapse& next = *std::min_element(options_.begin(), options_.end(),
                                         [](auto& a, auto& b) { return a.cost < b.cost; });
      if (!(next.cost < best.cost)) return best;
      if (keeps_valence_low(next.half_edge)) {
        const auto cost = static_cast<float>(next.cost * shape_penalty(next.half_edge));
        if (cost < best.cost && mesh_.can_collapse(next.half_edge)) best = {cost, next.half_edge};
      }
      next.cost = impossible;
    }
  }

  bool keeps_valence_low(uint32_t half_edge) const {
    const uint32_t gone = mesh_.valence(mesh_.tail(half_edge));
    const uint32_t kept = mesh_.valence(mesh_.head(half_edge));
    return gone + kept - 4 <= std::max(most_valence, kept);
  }

  // At least 1: more for a collapse that leaves a sliver or folds a triangle over.
  double shape_penalty(uint32_t half_edge) const {
    constexpr double most_penalty = 30;
    const dvec3& from = positions_[mesh_.tail(half_edge)];
    const dvec3& to = positions_[mesh_.head(half_edge)];
    const uint32_t end = next_in_face(mesh_.twin(half_edge));
    double worst = 1;
    for (uint32_t h = mesh_.next_spoke(half_edge); h != end; h = mesh_.next_spoke(h)) {
      const dvec3& p = positions_[mesh_.head(h)];
      const dvec3& q = positions_[mesh_.apex(h)];
      const dvec3 normal = glm::cross(p - to, q - to);
      if (glm::dot(normal, glm::cross(p - from, q - from)) <= 0) return most_penalty;
      const double sides = squared_length(p - to) + squared_length(q - to) + squared_length(p - q);
      worst = std::max(worst, sides * sides / (12 * squared_length(normal)));
    }
    return std::min(std::sqrt(worst), most_penalty);
  }

  void collapse(uint32_t half_edge) {
    const uint32_t gone = mesh_.tail(half_edge);
    const uint32_t kept = mesh_.head(half_edge);
    cells_[kept].absorb(cells_[gone], positions_[kept] - positions_[gone]);
    mesh_.collapse(half_edge);
  }

  ProgressiveMesh& mesh_;
  std::span<const dvec3> positions_;
  std::vector<Cell> cells_;
  std::vector<Collapse> options_;
  Random random_{0};
};

}  // namespace

void decimate(ProgressiveMesh& mesh, uint32_t vertices, Stage& stage) {
  // Between rounds all costs are worked out afresh, for those that have fallen.
  constexpr double share_for_each_round = 0.4;
  const double at_first = mesh.vertex_count();
  Decimator decimator(mesh);
  while (mesh.vertex_count() > vertices && decimator.thin(share_for_each_round, vertices)) {
    stage.progress(1 - mesh.vertex_count() / at_first);
  }
}

}  // namespace aqp::param
