#include "param/store.h"

#include <algorithm>

#include "geometry/bisection.h"

namespace aqp::param {
namespace {

// To multiples of the spacing of floats below 1, so that the third weight is exact too.
Place rounded(const Place& place) {
  constexpr double steps = 1 << 24;
  const double x = std::clamp(std::round(place.at.x * steps), 0.0, steps);
  const double y = std::clamp(std::round(place.at.y * steps), 0.0, steps - x);
  return {place.face, dvec2(x, y) / steps};
}

class Storer {
 public:
  Storer(Embedding& embedding, Mesh& mesh) : map_(embedding), mesh_(mesh) {
    for (Place& place : map_.places) place = rounded(place);
  }

  // Whether a reader would find the triangle as it is meant.
  bool is_readable(uint32_t t) const {
    const auto [a, b, c] = map_.mesh.triangles()[t];
    const std::array<Place, 3> corners{map_.places[a], map_.places[b], map_.places[c]};
    const std::optional<Charts> read = map_.domain.unfold(corners);
    if (!read) return false;
    uint32_t base = 0;
    while (corner_at(corners[base].at) != none) ++base;
    const Layout meant = map_.layout(t);
    for (uint32_t k = 0; k < 3; ++k) {
      if (map_.charts[3 * t + base]((*read)[k](corners[k].at)) != meant[k]) return false;
    }
    return true;
  }

  uint32_t longest_edge(uint32_t t) const {
    const auto length = [&](uint32_t h) {
      return squared_length(to_cartesian(map_.corner(next_in_face(h)) - map_.corner(h)));
    };
    return std::max({3 * t, 3 * t + 1, 3 * t + 2},
                    [&](uint32_t a, uint32_t b) { return length(a) < length(b); });
  }

  void bisect(uint32_t half_edge) {
    const uint32_t twin = map_.mesh.twin(half_edge);
    const auto [place, to_face] = map_.locate(
        face_of(half_edge), (map_.corner(half_edge) + map_.corner(next_in_face(half_edge))) / 2.0);
    const Motion chart = to_face.inverse();
    const Motion twin_chart = map_.transition(twin) * chart;
    for (const auto& [h, middle] : {std::pair(half_edge, chart), std::pair(twin, twin_chart)}) {
      for (uint32_t k = 0; k < 3; ++k) {
        map_.charts.push_back(k == h % 3 ? middle : map_.charts[3 * face_of(h) + k]);
      }
      map_.charts[next_in_face(h)] = middle;
    }
    map_.places.push_back(rounded(place));
    map_.pinned.push_back(false);
    map_.mesh.bisect(mesh_, half_edge);
  }

 private:
  Embedding& map_;
  Mesh& mesh_;
};

}  // namespace

std::optional<Parameterization> store(Embedding embedding, Mesh& mesh) {
  Storer storer(embedding, mesh);
  std::vector<uint32_t> doubtful;
  for (uint32_t t = 0; t < mesh.triangle_count() || !doubtful.empty();) {
    if (doubtful.empty()) doubtful.push_back(t++);
    const uint32_t next = doubtful.back();
    doubtful.pop_back();
    if (!(signed_area(embedding.layout(next)) > 0)) return std::nullopt;
    if (storer.is_readable(next)) continue;
    const uint32_t half_edge = storer.longest_edge(next);
    doubtful.insert(doubtful.end(), {next, face_of(embedding.mesh.twin(half_edge))});
    storer.bisect(half_edge);
  }

  Parameterization stored{std::move(embedding.domain.faces), {}};
  stored.points.reserve(embedding.places.size());
  for (const auto& [face, at] : embedding.places) stored.points.push_back({face, at});
  return stored;
}

}  // namespace aqp::param
