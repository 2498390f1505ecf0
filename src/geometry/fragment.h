// A model that may not fit in memory, as small meshes that wait in a Spill.
#pragma once

#include <span>
#include <vector>

#include "base/spill.h"
#include "mesh/paged_mesh.h"

namespace aqp {

// Some triangles and the vertices that they use, or some points. Its mesh has no materials or
// textures of its own: triangle_materials refer to the whole model's.
struct Fragment {
  Mesh mesh;
  std::vector<uint64_t> ids;  // for each vertex, what names it in every fragment; empty in a cloud

  // Triangles, or a cloud's points.
  uint32_t primitive_count() const {
    return ids.empty() ? mesh.vertex_count() : mesh.triangle_count();
  }
};

// Some of its triangles, or of a cloud's points, in the order given. Vertices come in the order
// of their first use.
Fragment extract(const Fragment& fragment, std::span<const uint32_t> primitives);
// All of them, likewise.
Fragment without_unused_vertices(const Fragment& fragment);

// The primitives of one after those of the other. Vertices with one id become the first of them.
// An attribute that only some have is blank in the others: no normal, white, no material.
Fragment merge(std::span<const Fragment> fragments);

Spill::Handle put_fragment(Spill& spill, const Fragment& fragment);
Fragment get_fragment(const Spill& spill, const Spill::Handle& handle);
Fragment take_fragment(Spill& spill, const Spill::Handle& handle);

// Each fragment of a FragmentedMesh but the last has so many primitives.
inline constexpr uint32_t fragment_primitives = 1 << 16;

// It is the same whatever the bound on memory, and whether the input was a file or a pipe.
struct FragmentedMesh {
  SourceInfo source;
  double spacing = 0;  // Spacing::typical() of its edges, or of its points' nearest neighbours
  uint64_t unused_vertices = 0;
  std::vector<Material> materials;
  std::vector<Texture> textures;
  // In the order of the source, whose vertex numbers are the ids. All have the same attributes.
  std::vector<Spill::Handle> fragments;

  bool is_cloud() const { return source.triangles == 0; }
};

// A parameterization is left out.
FragmentedMesh fragment_mesh(PagedMesh mesh, Spill& spill);
FragmentedMesh fragment_mesh(Mesh mesh, Spill& spill);

}  // namespace aqp
