#include "p3dw/base_mesh.h"

namespace aqp::p3dw {
namespace {

// Among all half-edges, with no gaps.
uint32_t rank_of(uint32_t edge) {
  return 3 * HalfEdges::face(edge) + HalfEdges::corner(edge);
}

// The faces that the seeds lead to, in the order in which build_base() makes them.
HalfEdges link_faces(const Surface& surface, std::vector<uint32_t>& links) {
  const HalfEdges& old = surface.edges;
  HalfEdges edges;
  std::vector<uint32_t> old_firsts;                         // of each new face
  std::vector<uint32_t> new_faces(old.faces.size(), none);  // of each old one
  const auto add = [&](uint32_t first) {
    old_firsts.push_back(first);
    new_faces[HalfEdges::face(first)] = edges.face_count();
    return edges.add_face({old.tail(first), old.head(first), old.tip(first)});
  };
  for (const uint32_t seed : surface.seeds) {
    edges.for_each(HalfEdges::face(add(seed)), [&](uint32_t edge) {
      if (edges.twin(edge) != none) return;
      const uint32_t first = old_firsts[HalfEdges::face(edge)];
      const uint32_t twin = old.twin(HalfEdges::first_of(HalfEdges::face(first)) +
                                     (HalfEdges::corner(first) + HalfEdges::corner(edge)) % 3);
      const uint32_t face = new_faces[HalfEdges::face(twin)];
      if (face == none) {
        links.push_back(0);
        edges.join(edge, add(twin));
      } else {
        edges.join(edge, HalfEdges::first_of(face) + (3 + twin - old_firsts[face]) % 3);
        links.push_back(rank_of(edges.twin(edge)) - rank_of(edge));
      }
    });
  }
  return edges;
}

void build_faces(std::span<const uint32_t> links, Refiner& refiner) {
  HalfEdges& edges = refiner.edges;
  const auto add = [&] {
    if (edges.face_count() == HalfEdges::most_faces) fail_damaged("it has too many faces");
    return edges.add_face({none, none, none});
  };
  for (size_t next = 0; next < links.size();) {
    refiner.seeds.push_back(add());
    edges.for_each(edges.face_count() - 1, [&](uint32_t edge) {
      if (edges.twin(edge) != none) return;
      if (next == links.size()) fail_damaged("the base mesh is left open");
      const uint32_t link = links[next++];
      if (link == 0) return edges.join(edge, add());
      const uint32_t rank = rank_of(edge) + link, twin = HalfEdges::first_of(rank / 3) + rank % 3;
      if (link >= 3 * edges.face_count() - rank_of(edge) || edges.twin(twin) != none) {
        fail_damaged("an edge of the base mesh is joined to none");
      }
      edges.join(edge, twin);
    });
  }
}

}  // namespace

BaseLists list_base(const Surface& surface, std::vector<uint32_t>& order) {
  BaseLists lists;
  HalfEdges edges = link_faces(surface, lists.links);
  std::vector<uint32_t> numbers(surface.valences.size(), none);
  numbers[cap] = cap;
  edges.for_each(0, [&](uint32_t first) {
    const uint32_t vertex = edges.tail(first);
    if (vertex == none) return;
    edges.for_each_spoke(first, [&](uint32_t spoke) { edges.tail(spoke) = none; });
    lists.fans.push_back(numbers[vertex] == none ? 0 : 1 + numbers[vertex]);
    if (numbers[vertex] != none) return;
    order.push_back(vertex - 1);
    numbers[vertex] = static_cast<uint32_t>(order.size());
  });
  return lists;
}

uint32_t build_base(const BaseLists& lists, Refiner& refiner) {
  build_faces(lists.links, refiner);
  HalfEdges& edges = refiner.edges;
  uint32_t count = 0;
  size_t next = 0;
  edges.for_each(0, [&](uint32_t first) {
    if (edges.tail(first) != none) return;
    if (next == lists.fans.size() || lists.fans[next] > count + 1) {
      fail_damaged("a fan of the base mesh has no vertex");
    }
    const uint32_t fan = lists.fans[next++];
    const uint32_t vertex = fan == 0 ? ++count : fan - 1;
    if (fan > 1) refiner.joints.push_back(vertex);
    edges.for_each_spoke(first, [&](uint32_t spoke) { edges.tail(spoke) = vertex; });
  });
  return count;
}

}  // namespace aqp::p3dw
