#include "aqp/patch_layout.h"

#include <algorithm>

#include "base/error.h"
#include "base/limits.h"
#include "mesh/topology.h"

namespace aqp {

PatchLayout make_patch_layout(std::vector<Triangle> faces) {
  if (faces.size() > limits::patches / 3 * 2) {
    fail(Fault::limit, "the domain has {} faces, and so more than {} patches; use fewer",
         faces.size(), limits::patches);
  }
  PatchLayout layout;
  uint32_t highest = 0;
  for (const Triangle& face : faces) highest = std::max({highest, face[0], face[1], face[2]});
  const Census census = highest < faces.size() ? take_census(faces, highest + 1) : Census{};
  if (!census.is_closed_manifold() || census.unused_vertices != 0) {
    fail(Fault::corrupt, "the domain is not a closed manifold; the file is damaged");
  }
  layout.vertex_count = highest + 1;

  // The patch of half-edge h runs from its tail to its head, with its face on the left.
  const std::vector<uint32_t> twins = find_twins(faces, layout.vertex_count);
  std::vector<uint32_t> patch_of(twins.size());
  uint32_t count = 0;
  for (uint32_t h = 0; h < twins.size(); ++h) {
    patch_of[h] = h < twins[h] ? count++ : patch_of[twins[h]];
  }
  for (uint32_t left = 0; left < twins.size(); ++left) {
    const uint32_t right = twins[left];
    if (right < left) continue;
    layout.patches.push_back({{tail(faces, left), layout.vertex_count + face_of(right),
                               tail(faces, right), layout.vertex_count + face_of(left)},
                              {next_in_face(right), right, next_in_face(left), left},
                              {patch_of[next_in_face(right)], patch_of[previous_in_face(right)],
                               patch_of[next_in_face(left)], patch_of[previous_in_face(left)]}});
  }
  layout.faces = std::move(faces);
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
