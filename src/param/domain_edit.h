// Local changes to a domain. Each triangulates a disc of faces anew; the disc is flattened onto one
// convex outline before and after, which says where its points go (Liu, Kim, Chaudhuri, Aigerman
// and Jacobson, "Neural Subdivision").
#pragma once

#include <optional>
#include <vector>

#include "mesh/domain.h"

namespace aqp::param {

// A vertex that is not pinned is kept this far from a corner, lest it be taken for one that is.
inline constexpr double off_corner = 1e-9;

struct DomainEdit {
  struct Face {
    Triangle vertices;
    Layout flattened;
  };
  std::vector<uint32_t> old_faces;
  std::vector<Face> before;  // one for each of `old_faces`
  std::vector<Face> after;
  int irregularity = 0;  // the rise in the sum of (valence - 6)^2

  // A place in one of the old faces, flattened.
  dvec2 flatten(const Place& place) const;
  // A flattened point, as a place strictly inside one of `after`, whose index is its face.
  Place lift(const dvec2& point) const;
};

uint32_t valence_at(const Domain& domain, uint32_t half_edge);

// These give nothing if the domain would not be simplicial, or have too wide a cone.
std::optional<DomainEdit> flip_edge(const Domain& domain, uint32_t half_edge);
std::optional<DomainEdit> collapse_edge(const Domain& domain, uint32_t half_edge);
// The vertex `added` takes half of the faces at the tail of the half-edge, from that one onward.
std::optional<DomainEdit> split_vertex(const Domain& domain, uint32_t half_edge, uint32_t added);

// Moves the half-edge's tail to a place in one of the faces around it.
std::optional<DomainEdit> move_vertex(const Domain& domain, uint32_t half_edge, const Place& to);

// Puts the new faces in `slots`, and joins them to each other and to the rest. An old face that is
// not among the slots becomes `unused_face`.
inline constexpr Triangle unused_face{none, none, none};
void apply(const DomainEdit& edit, std::span<const uint32_t> slots, Domain& domain);

}  // namespace aqp::param
