// A one-to-one map from a progressive mesh, at its present resolution, onto an abstract domain.
//
// Each cone of the domain has a vertex of the mesh pinned to it. So no triangle has a cone inside,
// each unfolds into the plane exactly, and every other vertex has a flat ring in which it can slide
// across domain edges as if they were not there.
#pragma once

#include <map>
#include <vector>

#include "mesh/domain.h"
#include "param/progressive_mesh.h"
#include "param/stretch.h"

namespace aqp::param {

struct Embedding {
  // The mesh as it stands becomes the domain, each triangle a face.
  explicit Embedding(ProgressiveMesh base);

  ProgressiveMesh mesh;
  Domain domain;
  std::vector<Place> places;    // of each vertex
  std::vector<uint8_t> pinned;  // whether each vertex is at a cone
  // For each corner, named by the half-edge that leaves it: from its vertex's frame to the plane of
  // its triangle. At a cone only the point is right, and the turn means nothing.
  std::vector<Motion> charts;
  std::vector<RestShape> rests;  // of each triangle
  // A triangle with three pinned corners has never moved, and still is the face that it began as.
  std::map<uint32_t, uint32_t> first_faces;

  dvec2 corner(uint32_t half_edge) const {
    return charts[half_edge](places[mesh.tail(half_edge)].at);
  }
  Layout layout(uint32_t t) const { return {corner(3 * t), corner(3 * t + 1), corner(3 * t + 2)}; }
  // With the half-edge's tail as the first corner.
  RestShape rest(uint32_t half_edge) const {
    const auto& [w, area] = rests[half_edge / 3];
    return {half_edge % 3 == 0   ? w
            : half_edge % 3 == 1 ? vec3(w.y, w.z, w.x)
                                 : vec3(w.z, w.x, w.y),
            area};
  }
  double energy(uint32_t t) const { return stretch_energy(rests[t], layout(t)); }
  // To be called when a triangle has a new corner.
  void measure_rest(uint32_t t);

  // From the plane of the twin's triangle to that of the half-edge's own.
  Motion transition(uint32_t half_edge) const;
  // Where a point of a triangle's plane is in the domain, and the motion to that face's frame.
  Domain::Arrival locate(uint32_t t, const dvec2& point) const;
  // Puts a vertex where a walk from its own frame has arrived.
  void settle(uint32_t vertex, const Domain::Arrival& arrival);
};

}  // namespace aqp::param
