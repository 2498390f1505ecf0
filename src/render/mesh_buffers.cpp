#include "render/mesh_buffers.h"

#include <algorithm>
#include <map>

#include "base/error.h"
#include "base/parallel.h"
#include "image/decode.h"
#include "image/shrink.h"

namespace aqp {
namespace {

Image cropped(const Image& image, int width, int height) {
  Image part(width, height, image.channels);
  for (int y = 0; y < height; ++y) std::copy(image.at(0, y), image.at(width, y), part.at(0, y));
  return part;
}

std::vector<Image> make_mipmap(Image image) {
  for (size_t alpha = 3; alpha < image.pixels.size(); alpha += 4) image.pixels[alpha] = UINT8_MAX;
  std::vector<Image> levels;
  levels.push_back(std::move(image));
  while (levels.back().width > 1 || levels.back().height > 1) {
    const Image& last = levels.back();
    levels.push_back(
        cropped(shrink(last, 2), std::max(last.width / 2, 1), std::max(last.height / 2, 1)));
  }
  return levels;
}

// Levels that are larger than the limit are left out.
gl::Object upload_mipmap(std::span<const Image> mipmap, int largest_side) {
  gl::Object texture = gl::make_texture(GL_LINEAR_MIPMAP_LINEAR);
  int level = 0;
  for (const Image& image : mipmap) {
    if (std::max(image.width, image.height) > largest_side) continue;
    glTexImage2D(GL_TEXTURE_2D, level++, GL_RGBA8, image.width, image.height, 0, GL_RGBA,
                 GL_UNSIGNED_BYTE, image.pixels.data());
  }
  return texture;
}

}  // namespace

void MeshPrograms::start(const Scene& scene, Lighting lighting) {
  scene_ = &scene;
  lighting_ = lighting;
  in_use_ = nullptr;
}

const gl::Program& MeshPrograms::use(bool is_textured) {
  std::optional<gl::Program>& program = programs_[is_textured];
  if (!program) program.emplace(ProgramSpec{programs::mesh, paint_, is_textured});
  if (std::exchange(in_use_, &*program) != &*program) scene_->apply(*program, lighting_);
  return *program;
}

MeshBuffers::MeshBuffers(const Mesh& mesh, WedgeMesh wedges, std::span<const NodePatch> patches,
                         const Style& style)
    : shows_color_(style.shade == Shade::color && mesh.has_color()),
      largest_texture_(style.largest_texture),
      mesh_(std::move(wedges)) {
  if (mesh.triangles.size() > INT32_MAX / 3) {
    fail(Fault::limit, "GL cannot draw {} triangles at once; encode the mesh first",
         mesh.triangles.size());
  }
  sort_into_runs(mesh, patches);
  decode_textures(mesh);
  bytes_ = std::span(mesh_.wedges).size_bytes() + std::span(mesh_.triangles).size_bytes();
  for (const Mipmap& mipmap : mipmaps_) {
    for (const Image& image : mipmap) bytes_ += image.pixels.size();
  }
}

void MeshBuffers::sort_into_runs(const Mesh& mesh, std::span<const NodePatch> patches) {
  const bool is_textured = shows_color_ && !mesh.uvs.empty() && !mesh.triangle_materials.empty();
  uint32_t first = 0;
  for (const NodePatch& patch : patches) {
    if (!is_textured) {
      runs_.push_back(
          {patch, none, std::exchange(first, first + patch.primitives), patch.primitives});
      continue;
    }
    std::map<uint32_t, std::vector<Triangle>> by_texture;
    for (uint32_t t = first; t < first + patch.primitives; ++t) {
      const uint32_t material = mesh.triangle_materials[t];
      by_texture[material == none ? none : mesh.materials[material].texture].push_back(
          mesh_.triangles[t]);
    }
    for (const auto& [texture, triangles] : by_texture) {
      std::ranges::copy(triangles, mesh_.triangles.data() + first);
      runs_.push_back({patch, texture, first, static_cast<uint32_t>(triangles.size())});
      first += runs_.back().count;
    }
  }
}

void MeshBuffers::decode_textures(const Mesh& mesh) {
  mipmaps_.resize(mesh.textures.size());
  const auto decode = [&](size_t i) {
    if (std::ranges::find(runs_, i, &Run::texture) == runs_.end()) return;
    const Texture& texture = mesh.textures[i];
    mipmaps_[i] = make_mipmap(blaming(texture.name, [&] { return decode_rgba(texture.file); }));
  };
  parallel_for(mipmaps_.size(), decode, 1);
}

void MeshBuffers::upload() {
  const WedgeMesh mesh = std::exchange(mesh_, {});
  vertex_array_ = gl::make_vertex_array();
  vertices_ = gl::make_buffer(GL_ARRAY_BUFFER, std::as_bytes(std::span(mesh.wedges)));
  indices_ = gl::make_buffer(GL_ELEMENT_ARRAY_BUFFER, std::as_bytes(std::span(mesh.triangles)));
  gl::float_attribute(0, 3, GL_FLOAT, sizeof(Wedge), offsetof(Wedge, position));
  gl::float_attribute(1, 3, GL_FLOAT, sizeof(Wedge), offsetof(Wedge, normal));
  gl::float_attribute(2, 4, GL_UNSIGNED_BYTE, sizeof(Wedge), offsetof(Wedge, color));
  gl::float_attribute(3, 2, GL_FLOAT, sizeof(Wedge), offsetof(Wedge, uv));
  const int largest_side = std::min(largest_texture_, gl::integer(GL_MAX_TEXTURE_SIZE));
  for (Mipmap& mipmap : mipmaps_) {
    textures_.push_back(upload_mipmap(std::exchange(mipmap, {}), largest_side));
  }
}

void MeshBuffers::update(std::span<const Wedge> wedges) const {
  if (wedges.empty()) return;  // to WebGL, a length of zero means all of memory
  glBindBuffer(GL_ARRAY_BUFFER, vertices_.name());
  glBufferSubData(GL_ARRAY_BUFFER, 0, static_cast<GLsizeiptr>(wedges.size_bytes()), wedges.data());
}

void MeshBuffers::draw(MeshPrograms& programs, const NodeCut& cut) const {
  glBindVertexArray(vertex_array_.name());
  for (const Run& run : runs_) {
    if (!run.patch.is_drawn_in(cut)) continue;
    const gl::Program& program = programs.use(run.texture != none);
    if (run.texture != none) program.set_texture("color_map", 0, textures_[run.texture]);
    gl::draw_triangles(GL_UNSIGNED_INT, run.first, run.count);
  }
}

}  // namespace aqp
