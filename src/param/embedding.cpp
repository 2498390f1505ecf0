#include "param/embedding.h"

#include <algorithm>

namespace aqp::param {

Embedding::Embedding(ProgressiveMesh base)
    : mesh(std::move(base)),
      places(mesh.positions().size(), {0, dvec2(0)}),
      pinned(places.size(), false),
      charts(3 * mesh.triangles().size()),
      rests(mesh.triangles().size()) {
  const std::vector<uint32_t> vertices = mesh.present_vertices();
  for (const uint32_t t : mesh.present_triangles()) {
    measure_rest(t);
    first_faces[t] = static_cast<uint32_t>(domain.faces.size());
    for (uint32_t& v : domain.faces.emplace_back(mesh.triangles()[t])) {
      v = static_cast<uint32_t>(std::lower_bound(vertices.begin(), vertices.end(), v) -
                                vertices.begin());
    }
  }
  domain.twins = find_twins(domain.faces, mesh.vertex_count());
  const auto in_domain = [&](uint32_t h) { return 3 * first_faces.at(face_of(h)) + h % 3; };
  for (const uint32_t v : vertices) {
    pinned[v] = mesh.valence(v) != flat_valence;
    std::optional<Motion> chart;
    mesh.for_each_spoke(v, [&](uint32_t h) {
      if (!chart) places[v] = {face_of(in_domain(h)), face_corner(h % 3)};
      charts[h] = chart.value_or(Motion());
      chart = domain.across(previous_in_face(in_domain(h))) * charts[h];
    });
  }
}

void Embedding::measure_rest(uint32_t t) {
  const auto [a, b, c] = mesh.triangles()[t];
  rests[t] = rest_shape(mesh.positions()[a], mesh.positions()[b], mesh.positions()[c]);
}

Motion Embedding::transition(uint32_t half_edge) const {
  const uint32_t twin = mesh.twin(half_edge);
  const uint32_t next = next_in_face(half_edge);
  if (!pinned[mesh.tail(half_edge)])
    return charts[half_edge] * charts[next_in_face(twin)].inverse();
  if (!pinned[mesh.tail(twin)]) return charts[next] * charts[twin].inverse();
  // Both ends are lattice points, so one turn fits exactly.
  for (uint32_t sixths = 1; sixths < 6; ++sixths) {
    const Motion motion(sixths, corner(twin), corner(next));
    if (motion(corner(next_in_face(twin))) == corner(half_edge)) return motion;
  }
  return {0, corner(twin), corner(next)};
}

Domain::Arrival Embedding::locate(uint32_t t, const dvec2& point) const {
  for (uint32_t h = 3 * t; h < 3 * t + 3; ++h) {
    if (pinned[mesh.tail(h)]) continue;
    const Motion to_vertex = charts[h].inverse();
    const auto [place, motion] = domain.walk(places[mesh.tail(h)], to_vertex(point));
    return {place, motion * to_vertex};
  }
  return {{first_faces.at(t), point}, Motion()};
}

void Embedding::settle(uint32_t vertex, const Domain::Arrival& arrival) {
  places[vertex] = arrival.place;
  if (arrival.motion.is_identity()) return;
  const Motion back = arrival.motion.inverse();
  mesh.for_each_spoke(vertex, [&](uint32_t h) { charts[h] = charts[h] * back; });
}

}  // namespace aqp::param
