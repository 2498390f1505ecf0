#include "geometry/point_index.h"

#include <algorithm>
#include <limits>
#include <vector>

#include <nanoflann.hpp>

#include "geometry/morton.h"

namespace aqp {
namespace {

using Neighbor = PointIndex::Neighbor;

// The distinct positions, in Z-order for the cache's sake. Were equal points in the tree, breaking
// their tie would visit every one of them in every query.
struct Sites {
  std::vector<vec3> positions;
  std::vector<uint32_t> starts;  // of each site's run in `points`
  std::vector<uint32_t> points;

  explicit Sites(std::span<const vec3> cloud) {
    Box box;
    for (const vec3& point : cloud) box.add(point);
    points = morton_order(cloud, MortonCube::around(box, 1));
    for (uint32_t i = 0; i < points.size(); ++i) {
      if (i != 0 && cloud[points[i]] == positions.back()) continue;
      positions.push_back(cloud[points[i]]);
      starts.push_back(i);
    }
    starts.push_back(static_cast<uint32_t>(points.size()));
  }

  // What nanoflann asks of a data set.
  size_t kdtree_get_point_count() const { return positions.size(); }
  float kdtree_get_pt(uint32_t site, size_t axis) const { return (&positions[site].x)[axis]; }
  template <class Bounds>
  bool kdtree_get_bbox(Bounds& /*bounds*/) const {
    return false;
  }
};

// A nanoflann result set that keeps its order by distance and then by index.
class Shortlist {
 public:
  Shortlist(const Sites& sites, std::span<Neighbor> room) : sites_(sites), room_(room) {}

  std::span<Neighbor> found() const { return room_.first(count_); }
  bool full() const { return count_ == room_.size(); }
  float worstDist() const { return reach_; }

  bool addPoint(float squared_distance, uint32_t site) {
    uint32_t at = sites_.starts[site];
    while (at < sites_.starts[site + 1] && insert({sites_.points[at], squared_distance})) ++at;
    return true;
  }

  // The tree skips points so far away that their squared distance overflows.
  void add_unreachable() {
    for (uint32_t i = 0; !full() && i < sites_.points.size(); ++i) {
      if (std::any_of(room_.data(), room_.data() + count_,
                      [&](const Neighbor& n) { return n.index == i; }))
        continue;
      insert({i, std::numeric_limits<float>::infinity()});
    }
  }

 private:
  static bool precedes(const Neighbor& a, const Neighbor& b) {
    return a.squared_distance < b.squared_distance ||
           (a.squared_distance == b.squared_distance && a.index < b.index);
  }

  bool insert(const Neighbor& neighbor) {
    if (full() && !precedes(neighbor, room_.back())) return false;
    size_t at = full() ? count_ - 1 : count_++;
    for (; at > 0 && precedes(neighbor, room_[at - 1]); --at) room_[at] = room_[at - 1];
    room_[at] = neighbor;
    // A little more than the worst, so that neither the tree's strict test nor its rounding hides
    // a tie.
    if (full()) {
      reach_ = room_.back().squared_distance * 1.00001f + std::numeric_limits<float>::min();
    }
    return true;
  }

  const Sites& sites_;
  std::span<Neighbor> room_;
  size_t count_ = 0;
  float reach_ = std::numeric_limits<float>::infinity();
};

}  // namespace

struct PointIndex::Tree {
  static constexpr size_t leaf_size = 16;

  explicit Tree(std::span<const vec3> points) : sites(points), kd(3, sites, {leaf_size}) {}

  Sites sites;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<float, Sites>, Sites, 3> kd;
};

PointIndex::PointIndex(std::span<const vec3> points) : tree_(std::make_unique<Tree>(points)) {}
PointIndex::~PointIndex() = default;

std::span<Neighbor> PointIndex::nearest(const vec3& query, std::span<Neighbor> room) const {
  Shortlist shortlist(tree_->sites, room);
  if (!room.empty()) tree_->kd.findNeighbors(shortlist, &query.x, {});
  shortlist.add_unreachable();
  return shortlist.found();
}

Neighbor PointIndex::nearest(const vec3& query) const {
  Neighbor neighbor;
  nearest(query, {&neighbor, 1});
  return neighbor;
}

}  // namespace aqp
