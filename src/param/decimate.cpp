// Wu and Kobbelt, "Fast Mesh Decimation by Multiple-Choice Techniques": with no queue to keep, each
// step takes the cheapest of a few vertices drawn at random.
#include "param/decimate.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/parallel.h"
#include "base/random.h"
#include "param/stretch.h"

namespace aqp::param {
namespace {

constexpr float impossible = std::numeric_limits<float>::infinity();
// A squared distance off the surface costs this many along it, which keeps ears and claws.
constexpr double off_surface_weight = 30;

// A collapse whose cost has grown by more than this since it was chosen waits for the next round.
constexpr float tolerated_rise = 1.25f;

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
      const vec3 normal = normalize_or(area_vector(positions_, t), vec3(0));
      // A flap with no area must be thinned in step with the rest too.
      const float area = rest_shape(positions_[t[0]], positions_[t[1]], positions_[t[2]]).area;
      for (const uint32_t v : t) cells_[v].add_plane(normal, area / 3);
    }
  }

  // One round of collapses, which leaves at least `least` vertices. False if none could go.
  bool thin(uint32_t least) {
    const std::vector<uint32_t> vertices = mesh_.present_vertices();
    std::vector<Collapse> pool(vertices.size());
    parallel_for(pool.size(), [&](size_t i) { pool[i] = cheapest_collapse(vertices[i]); });
    std::erase_if(pool, [](const Collapse& collapse) { return collapse.half_edge == none; });
    is_stale_.assign(positions_.size(), false);
    for (Collapse chosen : choose(pool)) {
      if (mesh_.vertex_count() == least) break;
      if (is_stale_[chosen.vertex]) {
        const float allowed = chosen.cost * tolerated_rise;
        chosen = cheapest_collapse(chosen.vertex);
        if (chosen.half_edge == none || chosen.cost > allowed) continue;
      }
      if (mesh_.can_collapse(chosen.half_edge) && keeps_valence_low(chosen.half_edge)) {
        collapse(chosen.half_edge);
      }
    }
    return mesh_.vertex_count() < vertices.size();
  }

 private:
  struct Collapse {
    uint32_t vertex = none;
    uint32_t half_edge = none;
    float cost = impossible;
  };

  std::vector<Collapse> choose(std::vector<Collapse>& pool) {
    // Half of a large pool, each the best of the paper's eight. Where each collapse shapes the
    // domain, and there are few to make, an eighth, each the best of many.
    const bool is_large = pool.size() > 10'000;
    const int choices = is_large ? 8 : 64;
    std::vector<Collapse> chosen((pool.size() + 7) / (is_large ? 2 : 8));
    for (Collapse& choice : chosen) {
      const auto count = static_cast<uint32_t>(pool.size());
      Collapse* best = &pool[random_.below(count)];
      for (int i = 1; i < choices; ++i) {
        Collapse* other = &pool[random_.below(count)];
        if (other->cost < best->cost) best = other;
      }
      choice = std::exchange(*best, pool.back());
      pool.pop_back();
    }
    // In the order of memory, for these collapses and for the splits that undo them.
    if (is_large) {
      std::sort(chosen.begin(), chosen.end(), [](auto& a, auto& b) { return a.vertex < b.vertex; });
    }
    return chosen;
  }

  Collapse cheapest_collapse(uint32_t vertex) const {
    // Only the nearest few neighbours are worth a closer look.
    std::array<Collapse, 8> options;
    const Cell& cell = cells_[vertex];
    mesh_.for_each_spoke(vertex, [&](uint32_t h) {
      if (!keeps_valence_low(h)) return;
      const vec3 offset = positions_[mesh_.head(h)] - positions_[vertex];
      const double along = (cell.area + cells_[mesh_.head(h)].area) * squared_length(offset);
      const double off = std::max(0.0f, cell.error_at(offset));
      Collapse option{vertex, h, static_cast<float>(along + off_surface_weight * off)};
      for (Collapse& other : options) {
        if (option.cost < other.cost) std::swap(option, other);
      }
    });
    Collapse best;
    for (Collapse option : options) {
      if (!(option.cost < best.cost)) break;  // penalties only add
      option.cost *= static_cast<float>(shape_penalty(option.half_edge));
      if (option.cost < best.cost && mesh_.can_collapse(option.half_edge)) best = option;
    }
    return best;
  }

  bool keeps_valence_low(uint32_t half_edge) const {
    const uint32_t gone = mesh_.valence(mesh_.tail(half_edge));
    const uint32_t kept = mesh_.valence(mesh_.head(half_edge));
    return gone + kept - 4 <= std::max(most_valence, kept);
  }

  // At least 1: more for a collapse that leaves a sliver or folds a triangle over.
  double shape_penalty(uint32_t half_edge) const {
    constexpr double most_penalty = 30;
    const dvec3 from = positions_[mesh_.tail(half_edge)];
    const dvec3 to = positions_[mesh_.head(half_edge)];
    const uint32_t end = next_in_face(mesh_.twin(half_edge));
    double worst = 1;
    for (uint32_t h = mesh_.next_spoke(half_edge); h != end; h = mesh_.next_spoke(h)) {
      const dvec3 p = positions_[mesh_.head(h)];
      const dvec3 q = positions_[mesh_.apex(h)];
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
    mesh_.for_each_spoke(gone, [&](uint32_t h) { is_stale_[mesh_.head(h)] = true; });
    mesh_.collapse(half_edge);
  }

  ProgressiveMesh& mesh_;
  std::span<const vec3> positions_;
  std::vector<Cell> cells_;
  std::vector<bool> is_stale_;  // whether a vertex's ring has changed in this round
  Random random_{0};
};

}  // namespace

void decimate(ProgressiveMesh& mesh, uint32_t vertices, Stage& stage) {
  const double at_first = mesh.vertex_count();
  Decimator decimator(mesh);
  while (mesh.vertex_count() > vertices && decimator.thin(vertices)) {
    stage.progress(1 - mesh.vertex_count() / at_first);
  }
}

}  // namespace aqp::param
