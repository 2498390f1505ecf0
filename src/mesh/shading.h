// The normals that a mesh is shown with: its own where it has them, and otherwise smooth ones,
// except across creases. Corners are numbered as half-edges are.
#pragma once

#include "mesh/mesh.h"

namespace aqp {

// Faces that meet at more than 40 degrees keep their edge: an octagon is a prism, a decagon round.
inline constexpr float crease_cosine = 0.766f;
inline constexpr float half_crease_cosine = 0.94f;
// Comparing all the faces of a larger fan would take too long; it is smooth as a whole, or faceted.
inline constexpr size_t largest_compared_fan = 64;

class ShadingNormals {
 public:
  // What meets at one vertex.
  struct Fan {
    std::span<const uint32_t> corners;
    std::optional<vec3> shared;  // the normal of them all, if they have one
  };

  // `mesh` must outlive this.
  explicit ShadingNormals(const Mesh& mesh);

  Fan fan(size_t vertex) const;
  // On the front side of the corner's triangle. Of unit length, unless there is no area around.
  vec3 at(const Fan& fan, uint32_t corner) const {
    return fan.shared ? *fan.shared : creased(fan.corners, corner);
  }

 private:
  struct Face {
    vec3 normal;  // zero if it has no area
    float area;   // in squared diagonals, so that a float holds it at any scale
  };

  vec3 mean(std::span<const uint32_t> corners, const vec3& axis, float least_cosine) const;
  vec3 creased(std::span<const uint32_t> corners, uint32_t corner) const;

  const Mesh& mesh_;
  std::vector<uint32_t> starts_;  // of each vertex's corners
  std::vector<uint32_t> corners_;
  std::vector<Face> faces_;
};

// For each triangle.
std::vector<std::array<vec3, 3>> corner_normals(const Mesh& mesh);

// The vertex's colour, or else the triangle's, times the material's. Textures are left out.
Rgba corner_color(const Mesh& mesh, uint32_t triangle, uint32_t vertex);

}  // namespace aqp
