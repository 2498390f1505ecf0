#include "catp/build/clip.h"

#include <algorithm>
#include <utility>

#include "base/random.h"

namespace aqp::catp {
namespace {

struct PolygonCorner {
  glm::dvec4 weights;
  vec3 normal;
  vec3 color;
  vec3 levels;  // its coordinates, where both ends of its edge share them; otherwise not numbers
  uint64_t id;
  uint32_t source = none;  // the fragment's vertex, unless a cut made it
  double lean = 0;         // in the bisection at hand
};

using Polygon = std::vector<PolygonCorner>;

// Where the plane of bisection crosses an edge. It is the same with the ends swapped.
PolygonCorner cut_between(const PolygonCorner& p, const PolygonCorner& q, int far) {
  const double span = std::abs(p.lean) + std::abs(q.lean);
  const double of_p = std::abs(q.lean) / span, of_q = std::abs(p.lean) / span;
  const auto blend = [&](const vec3& at_p, const vec3& at_q) {
    return vec3(of_p * dvec3(at_p) + of_q * dvec3(at_q));
  };
  glm::dvec4 weights = of_p * p.weights + of_q * q.weights;
  weights[0] = weights[far] = (weights[0] + weights[far]) / 2;
  // Ids need differ only within a diamond, where a clash of 63 bits is out of the question.
  const uint64_t id = Random(std::min(p.id, q.id), std::max(p.id, q.id)).next() | uint64_t{1} << 63;
  return {weights, blend(p.normal, q.normal), blend(p.color, q.color),
          glm::mix(vec3(NAN), p.levels, glm::equal(p.levels, q.levels)), id};
}

Polygon with_cuts(const Polygon& polygon, int far) {
  Polygon result;
  result.reserve(polygon.size() + 2);
  const PolygonCorner* last = &polygon.back();
  for (const PolygonCorner& corner : polygon) {
    if ((last->lean > 0 && corner.lean < 0) || (last->lean < 0 && corner.lean > 0)) {
      result.push_back(cut_between(*last, corner, far));
    }
    result.push_back(corner);
    last = &corner;
  }
  return result;
}

class Clipper {
 public:
  Clipper(const Fragment& fragment, const Partition& partition, const Grid& places, int color_bits)
      : fragment_(fragment),
        branches_(partition.branches()),
        places_(places),
        color_bits_(color_bits),
        homes_(fragment.ids.size()) {}

  void add(const Triangle& triangle) {
    const auto [a, b, c] = std::array{home(triangle[0]), home(triangle[1]), home(triangle[2])};
    if (a.draft == b.draft && b.draft == c.draft) {
      a.draft->triangles.push_back({a.vertex, b.vertex, c.vertex});
    } else {
      descend({corner_at(triangle[0]), corner_at(triangle[1]), corner_at(triangle[2])}, 0);
    }
  }

  std::map<Path, Draft> finish() && { return std::move(drafts_); }

 private:
  struct Home {
    Draft* draft = nullptr;
    uint32_t vertex = none;
  };

  PolygonCorner corner_at(uint32_t v) const {
    const Mesh& mesh = fragment_.mesh;
    return {outer_weights(place_of(mesh.positions[v], places_)),
            mesh.normals[v],
            vec3(mesh.colors[v]),
            mesh.positions[v],
            fragment_.ids[v],
            v};
  }

  Home home(uint32_t v) {
    if (homes_[v].draft) return homes_[v];
    PolygonCorner corner = corner_at(v);
    const Partition::Branch* branch = branches_.data();
    while (branch->halves != none) {
      const double toward_first = lean(branch->tetrahedron, corner.weights, branch->far);
      const int side = toward_first > 0 ? 0 : 1;
      corner.weights = half_weights(corner.weights, branch->far, side, toward_first);
      branch = &branches_[branch->halves + static_cast<uint32_t>(side)];
    }
    Draft& draft = drafts_[branch->tetrahedron.path];
    return homes_[v] = {&draft, add_vertex(corner, branch->tetrahedron, draft)};
  }

  uint32_t add_vertex(const PolygonCorner& corner, const Tetrahedron& leaf, Draft& draft) const {
    DraftVertex& vertex = draft.vertices.emplace_back();
    vertex.id = corner.id;
    // Between a crease and a smooth vertex, a cut takes after the nearer.
    if (glm::length(corner.normal) > 0.5f) vertex.normal = quantize_normal(corner.normal);
    vertex.color = quantize_color(corner.color, color_bits_);
    quantize(leaf, corner.weights, vertex, 1.0f - vec3(glm::isnan(corner.levels)));
    return static_cast<uint32_t>(draft.vertices.size() - 1);
  }

  // The triangle across the edge has mostly just made the same cut. If not, merging will weld them.
  uint32_t add_cut(const PolygonCorner& corner, const Tetrahedron& leaf, Draft& draft) const {
    constexpr uint32_t reach = 16;
    const auto count = static_cast<uint32_t>(draft.vertices.size());
    for (uint32_t v = count - std::min(count, reach); v < count; ++v) {
      if (draft.vertices[v].id == corner.id) return v;
    }
    return add_vertex(corner, leaf, draft);
  }

  void descend(Polygon polygon, uint32_t number) {
    for (;;) {
      const Partition::Branch& branch = branches_[number];
      if (branch.halves == none) return triangulate(polygon, branch.tetrahedron);
      bool has_first = false, has_second = false;
      for (PolygonCorner& corner : polygon) {
        corner.lean = lean(branch.tetrahedron, corner.weights, branch.far);
        has_first |= corner.lean > 0;
        has_second |= corner.lean < 0;
      }
      if (has_first && has_second) return bisect(with_cuts(polygon, branch.far), branch);
      number = enter_half(polygon, branch, has_first ? 0 : 1);
    }
  }

  // Returns the half's number.
  static uint32_t enter_half(Polygon& polygon, const Partition::Branch& branch, int side) {
    for (PolygonCorner& corner : polygon) {
      corner.weights = half_weights(corner.weights, branch.far, side, corner.lean);
    }
    return branch.halves + static_cast<uint32_t>(side);
  }

  // Rounding can make a sliver cross the plane more than twice. Each run of corners in side 0 is
  // therefore cut off by itself, which leaves no gap whatever their number.
  void bisect(Polygon polygon, const Partition::Branch& branch) {
    const auto is_second = [](const PolygonCorner& corner) { return corner.lean < 0; };
    std::ranges::rotate(polygon, std::ranges::find_if(polygon, is_second));
    const auto pass_down = [&](Polygon part, int side) {
      const uint32_t half = enter_half(part, branch, side);
      descend(std::move(part), half);
    };
    auto rest_end = polygon.begin();
    for (auto corner = polygon.begin(); corner != polygon.end(); *rest_end++ = *corner++) {
      if (corner->lean <= 0) continue;
      const auto first = corner - 1;
      while (corner->lean > 0) ++corner;
      pass_down({first, corner + 1}, 0);
    }
    polygon.erase(rest_end, polygon.end());
    pass_down(std::move(polygon), 1);
  }

  // Cuts off the ear with the shortest diagonal, again and again.
  void triangulate(const Polygon& polygon, const Tetrahedron& leaf) {
    Draft& draft = drafts_[leaf.path];
    ring_.clear();
    for (const PolygonCorner& corner : polygon) {
      ring_.push_back(corner.source != none ? homes_[corner.source].vertex
                                            : add_cut(corner, leaf, draft));
    }
    while (ring_.size() >= 3) {
      const auto ear = [&](size_t i) {
        return Triangle{ring_[(i + ring_.size() - 1) % ring_.size()], ring_[i],
                        ring_[(i + 1) % ring_.size()]};
      };
      const auto diagonal = [&](size_t i) {
        return squared_length(
            dvec3(draft.vertices[ear(i)[0]].point - draft.vertices[ear(i)[2]].point));
      };
      size_t best = 0;
      for (size_t i = 1; i < ring_.size() && ring_.size() > 3; ++i) {
        if (diagonal(i) < diagonal(best)) best = i;
      }
      draft.triangles.push_back(ear(best));
      ring_.erase(ring_.begin() + static_cast<ptrdiff_t>(best));
    }
  }

  const Fragment& fragment_;
  const std::vector<Partition::Branch>& branches_;
  Grid places_;
  int color_bits_;
  std::vector<Home> homes_;  // for each vertex of the fragment
  std::map<Path, Draft> drafts_;
  std::vector<uint32_t> ring_;
};

}  // namespace

std::map<Path, Draft> clip(const Fragment& fragment, const Partition& partition, const Grid& places,
                           int color_bits) {
  Clipper clipper(fragment, partition, places, color_bits);
  for (const Triangle& triangle : fragment.mesh.triangles) {
    const auto [a, b, c] =
        std::array{fragment.ids[triangle[0]], fragment.ids[triangle[1]], fragment.ids[triangle[2]]};
    if (a != b && b != c && c != a) clipper.add(triangle);
  }
  return std::move(clipper).finish();
}

}  // namespace aqp::catp
