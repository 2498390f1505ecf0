// The textures of a build. The finest nodes take their texels from the source's. A simplified
// surface minds no seams: it gets fresh charts and a texture of half the resolution, its skin, from
// which the nodes of the next level take theirs.
#pragma once

#include <cmath>
#include <optional>

#include "base/report.h"
#include "base/workshop.h"
#include "bmt/build/atlas.h"
#include "geometry/fragment.h"
#include "mesh/node_graph.h"

namespace aqp::bmt {

// A cell's triangles come patch by patch. The UVs of a patch with a child refer to the skin of that
// node, and others to their material's texture. Const members may be called from several threads.
class Textures {
 public:
  // Takes the model's texture files, and decodes each once, into the spill. Without a `quality`, it
  // follows theirs.
  Textures(FragmentedMesh& model, std::optional<int> quality, const Workshop& workshop,
           Report& report);

  bool are_used() const { return !sources_.empty(); }
  // What work on one cell may take for them.
  uint64_t task_memory() const { return are_used() ? atlas_memory : 0; }
  // On the whole model, but for textures that repeat: smaller cells would each need all of those.
  uint64_t source_texels() const { return source_texels_; }
  // Their typical side, in the model's units; infinite if there are none.
  double source_texel() const { return source_texel_; }
  uint64_t texels_of(const Mesh& cell, std::span<const NodePatch> patches) const;

  // Gives the cell materials and textures of its own.
  void dress(Mesh& cell, std::span<const NodePatch> patches) const;

  // For simplifying: takes its UVs away, and makes one material of those that differ only in name
  // and texture.
  void strip(Mesh& cell) const;

  struct Skin {
    uint64_t texels = 0;
    double texel = 0;  // its side, in the model's units
  };
  // Makes room for the skins of the nodes below `end`, and frees those of the nodes below `first`.
  void keep_skins(size_t first, size_t end);
  // Gives the stripped stand-in of a node UVs, in a skin of about so many texels. Threads may call
  // it for different nodes.
  Skin bake(uint32_t node, Mesh& stand_in, double deviation, uint64_t texels, const Mesh& cell,
            std::span<const NodePatch> patches);

 private:
  void decode(std::vector<Texture> files, const Workshop& workshop, Report& report);
  bool is_textured(uint32_t material) const;
  TriangleImages images_of(const Mesh& cell, std::span<const NodePatch> patches) const;

  Spill& spill_;
  std::vector<Material> materials_;
  std::vector<uint32_t> looks_;  // for each material, the first that strip() makes it one with
  std::vector<std::unique_ptr<TiledImage>> sources_;
  std::vector<std::unique_ptr<TiledImage>> skins_;  // for each node
  uint64_t source_texels_ = 0;
  double source_texel_ = HUGE_VAL;
  JpegQuality quality_;
};

}  // namespace aqp::bmt
