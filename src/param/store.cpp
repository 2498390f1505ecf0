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

// Whether a reader would find the triangle as it is meant.
bool is_readable(const Embedding& map, uint32_t t) {
  const auto [a, b, c] = map.mesh.triangles()[t];
  const std::array<Place, 3> corners{map.places[a], map.places[b], map.places[c]};
  const std::optional<Charts> read = map.domain.unfold(corners);
  if (!read) return false;
  const Motion& to_triangle = map.charts[3 * t + first_off_vertices(corners)];
  for (uint32_t k = 0; k < 3; ++k) {
    if (to_triangle((*read)[k](corners[k].at)) != map.corner(3 * t + k)) return false;
  }
  return true;
}

uint32_t longest_edge(const Embedding& map, uint32_t t) {
  const auto length = [&](uint32_t h) {
    return squared_length(to_cartesian(map.corner(next_in_face(h)) - map.corner(h)));
  };
  return std::max({3 * t, 3 * t + 1, 3 * t + 2},
                  [&](uint32_t a, uint32_t b) { return length(a) < length(b); });
}

void bisect(Embedding& map, uint32_t half_edge) {
  const uint32_t twin = map.mesh.twin(half_edge);
  const auto [place, to_face] = map.locate(
      face_of(half_edge), (map.corner(half_edge) + map.corner(next_in_face(half_edge))) / 2.0);
  const Motion chart = to_face.inverse();
  const Motion twin_chart = map.transition(twin) * chart;
  for (const auto& [h, middle] : {std::pair(half_edge, chart), std::pair(twin, twin_chart)}) {
    for (uint32_t k = 0; k < 3; ++k) {
      map.charts.push_back(k == h % 3 ? middle : map.charts[3 * face_of(h) + k]);
    }
    map.charts[next_in_face(h)] = middle;
  }
  map.places.push_back(rounded(place));
  map.pinned.push_back(false);
  map.mesh.bisect(half_edge);
}

// Returns the half-edges that it bisected, as the original mesh knows them.
std::optional<std::vector<uint32_t>> make_readable(Embedding& map) {
  std::vector<uint32_t> bisected;
  std::vector<uint32_t> doubtful;
  for (uint32_t next = 0; next < map.mesh.triangles().size() || !doubtful.empty();) {
    if (doubtful.empty()) doubtful.push_back(next++);
    const uint32_t t = doubtful.back();
    doubtful.pop_back();
    if (!(signed_area(map.layout(t)) > 0)) return std::nullopt;
    if (is_readable(map, t)) continue;
    const uint32_t half_edge = longest_edge(map, t);
    doubtful.insert(doubtful.end(), {t, face_of(map.mesh.twin(half_edge))});
    bisect(map, half_edge);
    bisected.push_back(map.mesh.original_half_edge(half_edge));
  }
  return bisected;
}

}  // namespace

std::optional<Parameterization> store(Embedding embedding, Mesh& mesh) {
  for (Place& place : embedding.places) place = rounded(place);
  const std::optional<std::vector<uint32_t>> bisected = make_readable(embedding);
  if (!bisected) return std::nullopt;
  if (!bisected->empty()) {
    std::vector<uint32_t> twins = find_twins(mesh.triangles, mesh.vertex_count());
    for (const uint32_t half_edge : *bisected) bisect_edge(mesh, twins, half_edge);
  }
  Parameterization stored{std::move(embedding.domain.faces),
                          std::vector<DomainPoint>(mesh.vertex_count())};
  for (uint32_t v = 0; v < mesh.vertex_count(); ++v) {
    const auto& [face, at] = embedding.places[v];
    stored.points[embedding.mesh.original_vertex(v)] = {face, at};
  }
  return stored;
}

}  // namespace aqp::param
