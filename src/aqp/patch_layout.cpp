#include "aqp/patch_layout.h"

#include <algorithm>
#include <bit>

#include "base/error.h"
#include "base/limits.h"
#include "mesh/topology.h"

namespace aqp {

namespace {

struct PatchEdge {
  uint32_t half_edge;
  ivec3 place;  // twice its midpoint
};

// A k-d tree whose first halves hold a power of two. The order is part of the format.
void sort_in_space(std::span<PatchEdge> edges) {
  if (edges.size() < 2) return;
  Box box;
  for (const PatchEdge& edge : edges) box.add(edge.place);
  const int axis = greatest_axis(box.size());
  const size_t half = std::bit_floor(edges.size() - 1);
  std::nth_element(edges.begin(), edges.begin() + static_cast<ptrdiff_t>(half), edges.end(),
                   [axis](const PatchEdge& a, const PatchEdge& b) {
                     return std::pair(a.place[axis], a.half_edge) <
                            std::pair(b.place[axis], b.half_edge);
                   });
  sort_in_space(edges.first(half));
  sort_in_space(edges.subspan(half));
}

}  // namespace

uint32_t check_domain(std::span<const Triangle> faces) {
  if (faces.size() > limits::patches / 3 * 2) {
    fail(Fault::limit, "the domain has {} faces, and so more than {} patches; use fewer",
         faces.size(), limits::patches);
  }
  uint32_t highest = 0;
  for (const Triangle& face : faces) highest = std::max({highest, face[0], face[1], face[2]});
  const Census census = highest < faces.size() ? take_census(faces, highest + 1) : Census{};
  if (!census.is_closed_manifold() || census.unused_vertices != 0) {
    fail_damaged("the domain is not a closed manifold");
  }
  return highest + 1;
}

PatchLayout make_patch_layout(std::vector<Triangle> faces, std::span<const ivec3> positions) {
  PatchLayout layout;
  layout.vertex_count = check_domain(faces);

  const std::vector<uint32_t> twins = find_twins(faces, layout.vertex_count);
  std::vector<PatchEdge> edges;
  for (uint32_t h = 0; h < twins.size(); ++h) {
    if (twins[h] < h) continue;
    edges.push_back(
        {h, positions.empty() ? ivec3(0) : positions[tail(faces, h)] + positions[head(faces, h)]});
  }
  sort_in_space(edges);
  std::vector<uint32_t> patch_of(twins.size());
  for (uint32_t p = 0; p < edges.size(); ++p) {
    patch_of[edges[p].half_edge] = patch_of[twins[edges[p].half_edge]] = p;
  }

  // The patch of a half-edge runs from its tail to its head, with its face on the left.
  for (const PatchEdge& edge : edges) {
    const uint32_t left = edge.half_edge, right = twins[left];
    const std::array across{next_in_face(right), previous_in_face(right), next_in_face(left),
                            previous_in_face(left)};
    Patch& patch = layout.patches.emplace_back();
    patch.corners = {tail(faces, left), layout.vertex_count + face_of(right), tail(faces, right),
                     layout.vertex_count + face_of(left)};
    patch.sides = {next_in_face(right), right, next_in_face(left), left};
    for (size_t k = 0; k < 4; ++k) {
      patch.neighbors[k] = patch_of[across[k]];
      const bool is_left = across[k] < twins[across[k]];
      patch.mirrors[k] = static_cast<uint8_t>((is_left ? 2 : 0) + (k % 2 == 0 ? 1 : 0));
    }
  }

  layout.faces = std::move(faces);
  layout.stars.resize(layout.corner_count());
  for (uint32_t p = 0; p < layout.patch_count(); ++p) {
    for (int k = 0; k < 4; ++k) layout.stars[layout.patches[p].corners[k]].push_back({p, k});
  }
  return layout;
}

DomainPoint domain_point(const PatchLayout& layout, uint32_t patch, vec2 uv) {
  // The long diagonal is the domain edge; each half is a third of a face.
  const Patch& quad = layout.patches[patch];
  const bool is_left = uv.y >= uv.x;
  const uint32_t at_first = quad.sides[is_left ? 3 : 0];  // the sides that end at corners 0 and 2
  const uint32_t at_second = quad.sides[is_left ? 2 : 1];
  vec3 weights(std::abs(uv.x - uv.y) / 3);
  weights[static_cast<int>(at_first % 3)] += 1 - std::max(uv.x, uv.y);
  weights[static_cast<int>(at_second % 3)] += std::min(uv.x, uv.y);
  return {face_of(at_first), {weights.y, weights.z}};
}

}  // namespace aqp
