// A mesh on the GPU, whole or as a node's patches.
#pragma once

#include <span>

#include "image/image.h"
#include "mesh/node_graph.h"
#include "render/scene.h"
#include "render/wedges.h"

namespace aqp {

// With and without a texture; each is built when it is first wanted.
class MeshPrograms {
 public:
  explicit MeshPrograms(Shade shade) : paint_(paint_for(shade)) {}

  // Call it once in each frame, before use().
  void start(const Scene& scene, Lighting lighting);
  const gl::Program& use(bool is_textured);

 private:
  Paint paint_;
  std::array<std::optional<gl::Program>, 2> programs_;
  const Scene* scene_ = nullptr;
  Lighting lighting_ = Lighting::gentle;
  const gl::Program* in_use_ = nullptr;
};

class MeshBuffers {
 public:
  // Decodes the textures, and needs no context. `wedges` are the mesh's, and `patches` divide its
  // triangles.
  MeshBuffers(const Mesh& mesh, WedgeMesh wedges, std::span<const NodePatch> patches,
              const Style& style);

  uint64_t bytes() const { return bytes_; }
  bool shows_color() const { return shows_color_; }

  void upload();
  // Overwrites the first wedges.
  void update(std::span<const Wedge> wedges) const;
  // The patches that the cut draws.
  void draw(MeshPrograms& programs, const NodeCut& cut) const;

 private:
  // From the whole image down to one texel, each half the last, rounded down as GL wants it.
  using Mipmap = std::vector<Image>;

  // Triangles of one patch and one texture.
  struct Run {
    NodePatch patch;
    uint32_t texture;
    uint32_t first;
    uint32_t count;
  };

  void sort_into_runs(const Mesh& mesh, std::span<const NodePatch> patches);
  void decode_textures(const Mesh& mesh);

  bool shows_color_;
  int largest_texture_;
  uint64_t bytes_ = 0;
  std::vector<Run> runs_;
  // These two are given up for the rest.
  WedgeMesh mesh_;
  std::vector<Mipmap> mipmaps_;
  gl::Object vertex_array_;
  gl::Object vertices_;
  gl::Object indices_;
  std::vector<gl::Object> textures_;
};

}  // namespace aqp
