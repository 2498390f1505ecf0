// Each triangle is unfolded into every domain face that it overlaps, and listed in the cells of a
// grid over that face. A query tries the few triangles of one cell.
#include "geometry/inverse_map.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "base/error.h"
#include "base/parallel.h"
#include "mesh/domain.h"
#include "mesh/topology.h"

namespace aqp {
namespace {

// A triangle's edges each stay near one domain vertex, so it cannot overlap more faces than this.
constexpr size_t most_faces_under_a_triangle = 32;
// Cells are listed this much too widely, so that a rounded query still finds its triangle.
constexpr double margin = 1e-6;

// Far below what aqp-param can make, but large enough to divide by in floats.
constexpr double least_area = 1e-30;

// A triangle in the frame of one face.
struct Shard {
  uint32_t face;
  uint32_t triangle;
  Layout layout;
};

// The same, ready to turn a place in the face into weights in the triangle.
struct Inverse {
  vec2 origin;
  vec2 first_row;
  vec2 second_row;
  uint32_t triangle;

  vec2 weights(const vec2& p) const {
    return {glm::dot(first_row, p - origin), glm::dot(second_row, p - origin)};
  }
};

struct Interval {
  double lo = std::numeric_limits<double>::infinity();
  double hi = -std::numeric_limits<double>::infinity();

  void add(double x) {
    lo = std::min(lo, x);
    hi = std::max(hi, x);
  }
};

[[noreturn]] void refuse(std::string_view why) {
  fail(Fault::corrupt, "the parameterization {}; make it again with aqp-param", why);
}

Domain checked_domain(const Mesh& mesh) {
  const auto& [faces, points] = *mesh.parameterization;
  uint32_t highest = 0;
  for (const Triangle& face : faces) highest = std::max({highest, face[0], face[1], face[2]});
  // A closed surface has no more vertices than faces.
  if (highest >= faces.size() || !take_census(faces, highest + 1).is_closed_manifold()) {
    refuse("has a domain that is not a closed manifold");
  }
  const auto is_in_domain = [&, count = faces.size()](const DomainPoint& p) {
    return p.face < count && p.weights.x >= 0 && p.weights.y >= 0 &&
           p.weights.x + p.weights.y <= 1 + margin;
  };
  if (points.size() != mesh.positions.size() ||
      !std::all_of(points.begin(), points.end(), is_in_domain)) {
    refuse("does not put every vertex in its domain");
  }
  return {faces, find_twins(faces, highest + 1)};
}

// The x of the triangle's points that have the given y.
Interval slice(const Layout& layout, double y) {
  Interval xs;
  for (size_t k = 0; k < 3; ++k) {
    const dvec2& a = layout[k];
    const dvec2& b = layout[(k + 1) % 3];
    if (a.y == y) xs.add(a.x);
    if ((a.y - y) * (b.y - y) < 0) xs.add(a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y));
  }
  return xs;
}

Layout moved(const Layout& layout, const Motion& motion) {
  return {motion(layout[0]), motion(layout[1]), motion(layout[2])};
}

bool crosses_edge(const Layout& layout, uint32_t edge) {
  const Layout p = moved(layout, Motion(6 - 2 * edge, face_corner(edge), dvec2(0)));
  if (std::min({p[0].y, p[1].y, p[2].y}) >= 0) return false;
  const Interval xs = slice(p, 0);
  return xs.lo < 1 && xs.hi > 0;
}

// Spreads from the face under the triangle's centre, across the edges that the triangle crosses.
void add_pieces(const Domain& domain, const Mesh& mesh, uint32_t t, std::vector<Shard>& shards) {
  const auto mapped = map_triangle(domain, mesh.parameterization->points, mesh.triangles[t]);
  if (!mapped || signed_area(mapped->layout) < least_area) refuse("folds or tears the mesh");
  const Layout& layout = mapped->layout;
  const auto [centre, motion] = domain.walk({mapped->face, layout[mapped->corner]},
                                            (layout[0] + layout[1] + layout[2]) / 3.0);
  const size_t first = shards.size();
  shards.push_back({centre.face, t, moved(layout, motion)});
  for (size_t i = first; i < shards.size(); ++i) {
    if (i - first == most_faces_under_a_triangle) refuse("folds or tears the mesh");
    for (uint32_t k = 0; k < 3; ++k) {
      if (!crosses_edge(shards[i].layout, k)) continue;
      const uint32_t half_edge = 3 * shards[i].face + k;
      const Shard next{face_of(domain.twins[half_edge]), t,
                       moved(shards[i].layout, domain.across(half_edge))};
      const auto is_next = [&](const Shard& shard) {
        return shard.face == next.face && glm::distance(shard.layout[0], next.layout[0]) < margin &&
               glm::distance(shard.layout[1], next.layout[1]) < margin;
      };
      if (std::none_of(shards.data() + first, shards.data() + shards.size(), is_next)) {
        shards.push_back(next);
      }
    }
  }
}

std::vector<std::vector<Shard>> shards_by_face(const Domain& domain, const Mesh& mesh) {
  std::vector<std::vector<Shard>> by_face(domain.faces.size());
  constexpr size_t grain = 4096;
  std::vector<std::vector<Shard>> blocks(mesh.triangles.size() / grain + 1);
  const auto area = parallel_sum<double>(
      mesh.triangle_count(),
      [&](uint32_t t) {
        std::vector<Shard>& shards = blocks[t / grain];
        add_pieces(domain, mesh, t, shards);
        return signed_area(shards.back().layout);
      },
      grain);
  for (std::vector<Shard>& block : blocks) {
    for (const Shard& shard : std::exchange(block, {})) by_face[shard.face].push_back(shard);
  }
  // Points in floats are exact in doubles, so the triangles of a whole map tile almost perfectly.
  if (std::abs(area - static_cast<double>(by_face.size())) > 1e-3) {
    refuse("does not cover its domain once");
  }
  return by_face;
}

class FaceGrid {
 public:
  FaceGrid() = default;

  explicit FaceGrid(std::span<const Shard> shards) : side_(choose_side(shards)) {
    starts_.assign(size_t{side_} * side_ + 1, 0);
    for (const Shard& shard : shards) {
      for_each_cell(shard.layout, [&](uint32_t cell) { ++starts_[cell]; });
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    listed_.resize(starts_.back());
    inverses_.reserve(shards.size());
    for (const auto& [face, triangle, p] : shards) {
      const auto index = static_cast<uint32_t>(inverses_.size());
      for_each_cell(p, [&](uint32_t cell) { listed_[--starts_[cell]] = index; });
      const dvec2 a = (p[1] - p[0]) / signed_area(p);
      const dvec2 b = (p[2] - p[0]) / signed_area(p);
      inverses_.push_back({p[0], {b.y, -b.x}, {-a.y, a.x}, triangle});
    }
    for (uint32_t y = 0; y < side_; ++y) {
      for (uint32_t cell = y * side_; cell < y * side_ + side_ - y; ++cell) {
        if (starts_[cell] == starts_[cell + 1]) refuse("does not cover its domain once");
      }
    }
  }

  SurfacePoint find(const vec2& p) const {
    const uint32_t y = cell_at(p.y);
    const uint32_t cell = y * side_ + std::min(cell_at(p.x), side_ - 1 - y);
    SurfacePoint best{inverses_[listed_[starts_[cell]]].triangle};
    float deepest = -std::numeric_limits<float>::infinity();
    for (uint32_t i = starts_[cell]; i < starts_[cell + 1]; ++i) {
      const Inverse& inverse = inverses_[listed_[i]];
      const vec2 weights = inverse.weights(p);
      const float depth = std::min({weights.x, weights.y, 1 - weights.x - weights.y});
      if (depth >= 0) return {inverse.triangle, weights};
      if (depth > deepest) {
        deepest = depth;
        best = {inverse.triangle, weights};
      }
    }
    // Rounding has left the point just outside all of them.
    best.weights = glm::max(best.weights, 0.0f);
    best.weights /= std::max(1.0f, best.weights.x + best.weights.y);
    return best;
  }

 private:
  // About a cell for each triangle; fewer where long triangles would each cross many.
  static uint32_t choose_side(std::span<const Shard> shards) {
    constexpr double crossings_for_each = 8;
    double length = 1;
    for (const auto& [face, triangle, p] : shards) {
      length += std::max(glm::distance(p[0], p[1]), glm::distance(p[0], p[2]));
    }
    const auto count = static_cast<double>(shards.size());
    return 1 + static_cast<uint32_t>(
                   std::min(std::sqrt(2 * count), crossings_for_each * count / length));
  }

  uint32_t cell_at(double x) const {
    return x > 0 ? static_cast<uint32_t>(std::min(x * side_, side_ - 1.0)) : 0;
  }

  template <class Visit>
  void for_each_cell(const Layout& layout, const Visit& visit) const {
    Interval ys;
    for (const dvec2& p : layout) ys.add(p.y);
    for (uint32_t y = cell_at(ys.lo - margin); y <= cell_at(ys.hi + margin); ++y) {
      const double bottom = std::clamp(y / static_cast<double>(side_) - margin, ys.lo, ys.hi);
      const double top = std::clamp((y + 1.0) / side_ + margin, ys.lo, ys.hi);
      const Interval low = slice(layout, bottom);
      Interval xs = slice(layout, top);
      xs = {std::min(xs.lo, low.lo), std::max(xs.hi, low.hi)};
      for (const dvec2& p : layout) {
        if (p.y > bottom && p.y < top) xs.add(p.x);
      }
      for (uint32_t x = cell_at(xs.lo - margin); x <= cell_at(xs.hi + margin); ++x) {
        visit(y * side_ + x);
      }
    }
  }

  uint32_t side_ = 0;
  std::vector<uint32_t> starts_;  // of each cell in `listed_`
  std::vector<uint32_t> listed_;  // in `inverses_`
  std::vector<Inverse> inverses_;
};

}  // namespace

struct InverseMap::Index {
  std::vector<FaceGrid> grids;
};

InverseMap::InverseMap(const Mesh& mesh) {
  AQP_ASSERT(mesh.parameterization);
  std::vector<std::vector<Shard>> shards = shards_by_face(checked_domain(mesh), mesh);
  auto index = std::make_unique<Index>();
  index->grids.resize(shards.size());
  parallel_for(
      shards.size(), [&](size_t f) { index->grids[f] = FaceGrid(std::exchange(shards[f], {})); },
      1);
  index_ = std::move(index);
}

InverseMap::~InverseMap() = default;

SurfacePoint InverseMap::operator()(const DomainPoint& point) const {
  AQP_ASSERT(point.face < index_->grids.size());
  return index_->grids[point.face].find(point.weights);
}

}  // namespace aqp
