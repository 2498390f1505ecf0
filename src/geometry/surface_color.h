// The colour of a mesh at any place on it.
#pragma once

#include <memory>
#include <vector>

#include "image/image.h"
#include "mesh/mesh.h"

namespace aqp {

class SurfaceColor {
 public:
  // Decodes the textures. `mesh` must outlive this.
  explicit SurfaceColor(const Mesh& mesh);
  // For a part of a model, whose triangle_materials refer to the materials of `whole`'s mesh.
  SurfaceColor(const Mesh& part, const SurfaceColor& whole)
      : mesh_(part), materials_(whole.materials_), textures_(whole.textures_) {}

  // Vertex or triangle colour x material x filtered texture, as sRGB from 0 to 255.
  vec3 operator()(const SurfacePoint& point) const;

  // How many texels lie on the surface; 0 if it has no texture.
  double texel_count() const;
  double texel_count(uint32_t triangle) const;

 private:
  const Material* material_of(uint32_t triangle) const;
  const Image* texture_of(uint32_t triangle) const;

  const Mesh& mesh_;
  const std::vector<Material>& materials_;
  std::shared_ptr<const std::vector<Image>> textures_;
};

}  // namespace aqp
