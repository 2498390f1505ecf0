// The colour of a mesh at any place on it.
#pragma once

#include <vector>

#include "image/image.h"
#include "mesh/mesh.h"

namespace aqp {

class SurfaceColor {
 public:
  // Decodes the textures. `mesh` must outlive this.
  explicit SurfaceColor(const Mesh& mesh);

  // Vertex or triangle colour x material x filtered texture, as sRGB from 0 to 255.
  vec3 operator()(const SurfacePoint& point) const;

  // How many texels lie on the surface; 0 if it has no texture.
  double texel_count() const;

 private:
  const Material* material_of(uint32_t triangle) const;
  const Image* texture_of(uint32_t triangle) const;

  const Mesh& mesh_;
  std::vector<Image> textures_;
};

}  // namespace aqp
