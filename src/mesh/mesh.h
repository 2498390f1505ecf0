// The one type for meshes and point clouds.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/source_info.h"
#include "base/vectors.h"
#include "mesh/box.h"

namespace aqp {

// Counter-clockwise seen from outside.
using Triangle = std::array<uint32_t, 3>;

// A PNG or JPEG file, kept as it came so that passing through costs no time and no quality.
struct Texture {
  std::string name;
  Bytes file;
};

// The colour of a surface is its vertex colour x `color` x the texture, each white if absent.
struct Material {
  std::string name;
  vec4 color{1};            // sRGB and alpha, 0 to 1
  uint32_t texture = none;  // in Mesh::textures
};

// Any other number that each vertex has: intensity, confidence, a time, a class.
struct Scalar {
  enum class Type : uint8_t { i8, u8, i16, u16, i32, u32, f32, f64 };

  std::string name;
  Type type = Type::f32;  // as it was stored; a double holds each of them exactly
  std::vector<double> values;
};

// A place in an abstract domain: a face, and the weights of its second and third corners.
struct DomainPoint {
  uint32_t face = none;
  vec2 weights{0};
};

// A map from a closed mesh onto an abstract domain: a closed, oriented, simplicial triangle mesh,
// wound as the mesh is, whose faces count as unit equilateral triangles and have no positions.
struct Parameterization {
  std::vector<Triangle> faces;      // they use every domain vertex from 0 to the highest
  std::vector<DomainPoint> points;  // one for each vertex of the mesh
};

// A cloud is a mesh with no triangles. Each array but the first two is either empty or complete.
// Readers guarantee finite positions and indices in range; nothing else, so triangles may be
// degenerate, repeated or non-manifold, and vertices unused.
struct Mesh {
  // A vertex is at origin + position. The origin is zero unless floats alone would lose precision.
  dvec3 origin{0};
  std::vector<vec3> positions;
  std::vector<Triangle> triangles;

  // For each vertex.
  std::vector<vec3> normals;  // finite; of any length, and zero where the file had no usable one
  std::vector<Rgba> colors;
  std::vector<Scalar> scalars;

  // For each triangle. UVs belong to corners, so a texture seam does not cut the surface;
  // (0, 0) is the bottom left of the texture, which repeats.
  std::vector<std::array<vec2, 3>> uvs;
  std::vector<uint32_t> triangle_materials;  // in `materials`, or `none`
  std::vector<Rgba> triangle_colors;         // stand in for vertex colours where there are none

  std::vector<Material> materials;
  std::vector<Texture> textures;

  std::optional<Parameterization> parameterization;

  uint32_t vertex_count() const { return static_cast<uint32_t>(positions.size()); }
  uint32_t triangle_count() const { return static_cast<uint32_t>(triangles.size()); }
  bool is_cloud() const { return triangles.empty(); }
  // Whether anything above gives the surface a colour.
  bool has_color() const;
};

// A place on a mesh: a triangle, and the weights of its second and third corners.
struct SurfacePoint {
  uint32_t triangle = none;
  vec2 weights{0};
};

template <class T>
T interpolate(const T& a, const T& b, const T& c, const vec2& weights) {
  return a + (b - a) * weights.x + (c - a) * weights.y;
}

// Blends values that belong to vertices, such as mesh.positions.
template <class T>
T interpolate(const Mesh& mesh, const std::vector<T>& values, const SurfacePoint& point) {
  const Triangle& t = mesh.triangles[point.triangle];
  return interpolate(values[t[0]], values[t[1]], values[t[2]], point.weights);
}

inline vec3 centroid(const Mesh& mesh, uint32_t triangle) {
  return interpolate(mesh, mesh.positions, {triangle, vec2(1.0f / 3)});
}

// The triangle's normal, as long as the triangle's area.
inline dvec3 area_vector(std::span<const vec3> positions, const Triangle& t) {
  const dvec3 a(positions[t[0]]);
  return 0.5 * glm::cross(dvec3(positions[t[1]]) - a, dvec3(positions[t[2]]) - a);
}

// Of all positions, used or not; the origin is not added.
Box local_bounds(const Mesh& mesh);
SourceInfo describe(const Mesh& mesh);
double surface_area(const Mesh& mesh);
// Negative for a closed mesh that is wound inside out.
double signed_volume(const Mesh& mesh);
// Unit normals weighted by area; zero for a vertex with no area around it.
std::vector<vec3> vertex_normals(const Mesh& mesh);

}  // namespace aqp
