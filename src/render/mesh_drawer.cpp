#include "render/mesh_drawer.h"

#include <algorithm>

#include "base/error.h"
#include "base/parallel.h"
#include "image/decode.h"
#include "image/shrink.h"
#include "render/scene.h"
#include "render/wedges.h"

namespace aqp {
namespace {

// From the whole image down to one texel, each half the last, rounded down as GL wants it.
using Mipmap = std::vector<Image>;

Image cropped(const Image& image, int width, int height) {
  Image part(width, height, image.channels);
  for (int y = 0; y < height; ++y) std::copy(image.at(0, y), image.at(width, y), part.at(0, y));
  return part;
}

Mipmap make_mipmap(Image image) {
  for (size_t alpha = 3; alpha < image.pixels.size(); alpha += 4) image.pixels[alpha] = UINT8_MAX;
  Mipmap levels;
  levels.push_back(std::move(image));
  while (levels.back().width > 1 || levels.back().height > 1) {
    const Image& last = levels.back();
    levels.push_back(
        cropped(shrink(last, 2), std::max(last.width / 2, 1), std::max(last.height / 2, 1)));
  }
  return levels;
}

// Levels that are larger than the limit are left out.
gl::Object upload_mipmap(const Mipmap& mipmap, int largest_side) {
  gl::Object texture = gl::make_texture(GL_LINEAR_MIPMAP_LINEAR);
  int level = 0;
  for (const Image& image : mipmap) {
    if (std::max(image.width, image.height) > largest_side) continue;
    glTexImage2D(GL_TEXTURE_2D, level++, GL_RGBA8, image.width, image.height, 0, GL_RGBA,
                 GL_UNSIGNED_BYTE, image.pixels.data());
  }
  return texture;
}

class MeshDrawer final : public Drawer {
 public:
  MeshDrawer(const Mesh& mesh, const Sphere& frame, const Style& style)
      : style_(style),
        shows_color_(style.shade == Shade::color && mesh.has_color()),
        triangle_count_(mesh.triangles.size()) {
    WedgeMesh split = split_into_wedges(mesh, frame, style.shade);
    wedges_ = std::move(split.wedges);
    if (shows_color_ && !mesh.uvs.empty() && !mesh.triangle_materials.empty() &&
        !mesh.textures.empty()) {
      batch_by_texture(mesh, split.triangles);
    } else {
      batches_.resize(1);
      batches_[0].triangles = std::move(split.triangles);
    }
  }

  Primitives select(const Camera& /*camera*/) override { return {.triangles = triangle_count_}; }

  void upload() override {
    if (vertex_array_.name() != 0) return;
    program_ = gl::Program({programs::mesh, paint_for(style_.shade), is_textured()});
    vertex_array_ = gl::make_vertex_array();
    vertices_ = gl::make_buffer(GL_ARRAY_BUFFER, std::as_bytes(std::span(wedges_)));
    wedges_ = std::vector<Wedge>();
    gl::float_attribute(0, 3, GL_FLOAT, sizeof(Wedge), offsetof(Wedge, position));
    gl::float_attribute(1, 3, GL_FLOAT, sizeof(Wedge), offsetof(Wedge, normal));
    gl::float_attribute(2, 4, GL_UNSIGNED_BYTE, sizeof(Wedge), offsetof(Wedge, color));
    gl::float_attribute(3, 2, GL_FLOAT, sizeof(Wedge), offsetof(Wedge, uv));
    const int largest_side = std::min(style_.largest_texture, gl::integer(GL_MAX_TEXTURE_SIZE));
    for (Batch& batch : batches_) {
      if (batch.triangles.size() > INT32_MAX / 3) {
        fail(Fault::limit, "GL cannot draw {} triangles at once; encode the mesh first",
             batch.triangles.size());
      }
      batch.indices =
          gl::make_buffer(GL_ELEMENT_ARRAY_BUFFER, std::as_bytes(std::span(batch.triangles)));
      batch.index_count = static_cast<GLsizei>(3 * std::exchange(batch.triangles, {}).size());
      batch.texture = upload_mipmap(std::exchange(batch.mipmap, {}), largest_side);
    }
  }

  void draw(const Scene& scene) override {
    scene.apply(program_, shows_color_ ? Lighting::gentle : Lighting::sculpting);
    glBindVertexArray(vertex_array_.name());
    for (const Batch& batch : batches_) {
      program_.set_texture("color_map", 0, batch.texture);
      glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, batch.indices.name());
      glDrawElements(GL_TRIANGLES, batch.index_count, GL_UNSIGNED_INT, nullptr);
    }
  }

 private:
  // The triangles of one texture. The first two members are given up for the others.
  struct Batch {
    std::vector<Triangle> triangles;
    Mipmap mipmap;
    gl::Object indices;
    GLsizei index_count = 0;
    gl::Object texture;
  };

  bool is_textured() const { return batches_.size() > 1; }

  // The last batch is for triangles with no texture, and has a white one.
  void batch_by_texture(const Mesh& mesh, const std::vector<Triangle>& triangles) {
    batches_.resize(mesh.textures.size() + 1);
    for (size_t t = 0; t < triangles.size(); ++t) {
      const uint32_t material = mesh.triangle_materials[t];
      const uint32_t texture = material == none ? none : mesh.materials[material].texture;
      (texture == none ? batches_.back() : batches_[texture]).triangles.push_back(triangles[t]);
    }
    const auto decode = [&](size_t i) {
      if (batches_[i].triangles.empty()) return;
      const Texture& texture = mesh.textures[i];
      batches_[i].mipmap =
          make_mipmap(blaming(texture.name, [&] { return decode_rgba(texture.file); }));
    };
    parallel_for(mesh.textures.size(), decode, 1);
    batches_.back().mipmap.emplace_back(1, 1, 4).pixels.assign(4, UINT8_MAX);
  }

  Style style_;
  bool shows_color_;
  uint64_t triangle_count_;
  std::vector<Wedge> wedges_;  // until they are uploaded
  std::vector<Batch> batches_;
  gl::Program program_;
  gl::Object vertex_array_;
  gl::Object vertices_;
};

}  // namespace

std::unique_ptr<Drawer> make_mesh_drawer(const Mesh& mesh, const Sphere& frame,
                                         const Style& style) {
  return std::make_unique<MeshDrawer>(mesh, frame, style);
}

}  // namespace aqp
