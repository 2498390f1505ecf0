#include "p3dw/surface.h"

#include "base/error.h"
#include "mesh/edges.h"
#include "mesh/winding.h"

namespace aqp::p3dw {
namespace {

void require_room(size_t faces) {
  if (faces <= HalfEdges::most_faces) return;
  fail(Fault::limit, "it has over {} triangles and border edges; use bmt-encode",
       HalfEdges::most_faces);
}

// For each half-edge of mesh/topology.h, the only other one on its edge, whichever way that runs.
// Repeated triangles do not count, and are marked.
std::vector<uint32_t> find_mates(std::span<const Triangle> triangles, uint32_t vertex_count,
                                 std::vector<bool>& is_repeated) {
  std::vector<uint32_t> mates(3 * triangles.size(), none);
  std::vector<std::pair<uint32_t, uint32_t>> by_tip;
  for_each_edge(triangles, vertex_count, [&](std::span<const uint32_t> on_edge) {
    by_tip.clear();
    for (const uint32_t h : on_edge) by_tip.emplace_back(tail(triangles, previous_in_face(h)), h);
    if (by_tip.size() > 2) std::sort(by_tip.begin(), by_tip.end());
    size_t distinct = 1;
    for (size_t i = 1; i < by_tip.size(); ++i) {
      if (by_tip[i].first == by_tip[distinct - 1].first) {
        is_repeated[face_of(by_tip[i].second)] = true;
      } else {
        by_tip[distinct++] = by_tip[i];
      }
    }
    if (distinct == 2) join_twins(mates, by_tip[0].second, by_tip[1].second);
  });
  return mates;
}

// With a seed for each component, and with borders that are still open.
Surface join_faces(std::span<const Triangle> triangles, uint32_t vertex_count,
                   Irregulars& irregulars) {
  std::vector<bool> is_repeated(triangles.size());
  std::vector<uint32_t> mates = find_mates(triangles, vertex_count, is_repeated);
  std::vector<Winding> windings(triangles.size());
  Surface surface;
  surface.edges.faces.reserve(triangles.size() + triangles.size() / 16);  // and some for the holes
  std::vector<uint32_t> first_edges(triangles.size());
  const auto renamed = [&](uint32_t h) {
    return first_edges[face_of(h)] + (windings[face_of(h)] == Winding::flipped ? 2 - h % 3 : h % 3);
  };
  for (uint32_t t = 0; t < triangles.size(); ++t) {
    Triangle corners = triangles[t];
    if (is_repeated[t] || is_degenerate(corners)) {
      irregulars.set_aside.push_back(corners);
      continue;
    }
    if (windings[t] == Winding::undecided) {
      orient_component(triangles, t, mates, windings);
      surface.seeds.push_back(HalfEdges::first_of(surface.edges.face_count()));
    }
    if (windings[t] == Winding::flipped) {
      irregulars.flipped.push_back(name_of(corners));
      std::swap(corners[1], corners[2]);
    }
    first_edges[t] = surface.edges.add_face({corners[0] + 1, corners[1] + 1, corners[2] + 1});
    for (uint32_t h = 3 * t; h < 3 * t + 3; ++h) {
      if (mates[h] < h) surface.edges.join(renamed(h), renamed(mates[h]));
    }
  }
  std::sort(irregulars.flipped.begin(), irregulars.flipped.end());
  return surface;
}

void close_holes(HalfEdges& edges) {
  const uint32_t first_added = HalfEdges::first_of(edges.face_count());
  std::vector<uint32_t> borders;
  edges.for_each(0, [&](uint32_t edge) {
    if (edges.twin(edge) == none) borders.push_back(edge);
  });
  require_room(edges.faces.size() + borders.size());
  for (const uint32_t border : borders) {
    edges.join(border, edges.add_face({edges.head(border), edges.tail(border), cap}));
  }
  for (const uint32_t border : borders) {
    uint32_t onward = HalfEdges::next(border);
    while (edges.twin(onward) < first_added) onward = edges.turn_right(onward);
    edges.join(edges.twin(border) + 2, edges.twin(onward) + 1);
  }
}

void count_fans(Surface& surface, uint32_t vertex_count) {
  const HalfEdges& edges = surface.edges;
  surface.valences.assign(size_t{vertex_count} + 1, 0);
  surface.joints = {cap};
  std::vector<uint8_t> is_counted(HalfEdges::first_of(edges.face_count()));
  edges.for_each(0, [&](uint32_t first) {
    if (is_counted[first]) return;
    uint32_t& valence = surface.valences[edges.tail(first)];
    if (valence != 0) surface.joints.push_back(edges.tail(first));
    edges.for_each_spoke(first, [&](uint32_t spoke) {
      is_counted[spoke] = true;
      ++valence;
    });
  });
  std::sort(surface.joints.begin(), surface.joints.end());
  surface.joints.erase(std::unique(surface.joints.begin(), surface.joints.end()),
                       surface.joints.end());
}

}  // namespace

Triangle name_of(Triangle triangle) {
  std::sort(triangle.begin(), triangle.end());
  return triangle;
}

Surface cut_into_manifolds(std::span<const Triangle> triangles, uint32_t vertex_count,
                           Irregulars& irregulars) {
  require_room(triangles.size());
  Surface surface = join_faces(triangles, vertex_count, irregulars);
  close_holes(surface.edges);
  count_fans(surface, vertex_count);
  return surface;
}

}  // namespace aqp::p3dw
