// What the patches are sampled from: the parameterised mesh, and behind it, if the user has it, the
// scan that the mesh was reconstructed from ("Adaptive Quad Patches", end of section 4).
#pragma once

#include <memory>
#include <optional>

#include "aqp/patch_grid.h"
#include "geometry/inverse_map.h"
#include "geometry/point_index.h"
#include "geometry/surface_color.h"
#include "geometry/surface_index.h"

namespace aqp {

class Original {
 public:
  struct Sample {
    vec3 position;
    vec3 normal;
    vec3 color;  // 0 to 255
  };

  // Both must have one origin, and outlive this. `source` may be null.
  Original(const Mesh& mapped, const Mesh* source);

  const Mesh& mapped() const { return mapped_.mesh; }
  const SurfaceIndex& mapped_index() const { return mapped_.index; }
  // What error is measured against, and whose box and counts the file keeps.
  const Mesh& reference() const { return source_ ? *source_ : mapped(); }
  // Null if the reference is a cloud.
  const SurfaceIndex* reference_index() const;
  // The one whose colour is used, if either has any.
  const Mesh* colored() const;
  // How many texels its textures put on the surface.
  double texel_count() const;

  // The place on the mapped mesh of a point of a patch, or of all of one level's samples.
  SurfacePoint locate(const PatchLayout& layout, uint32_t patch, const vec2& uv) const {
    return inverse_(domain_point(layout, patch, uv));
  }
  PatchGrid<SurfacePoint> locate(const PatchLayout& layout, int level) const;

  vec3 mapped_position(const SurfacePoint& place) const {
    return interpolate(mapped(), mapped().positions, place);
  }
  // What the source has at a place on the mapped mesh. Over a hole in the source, the mapped mesh
  // stands in for it.
  Sample sample(const SurfacePoint& place) const;

  // One field of sample(), over a grid.
  PatchGrid<vec3> sample(const PatchGrid<SurfacePoint>& places, vec3 Sample::*field) const;

 private:
  struct Surface {
    explicit Surface(const Mesh& surface);
    Sample at(const SurfacePoint& place) const;

    const Mesh& mesh;
    SurfaceIndex index;
    SurfaceColor colors;
    std::vector<vec3> normals;
  };

  Sample move_to_mesh(Sample sample) const;
  Sample move_to_cloud(Sample sample) const;

  InverseMap inverse_;
  Surface mapped_;
  const Mesh* source_;
  float reach_ = 0;  // how far from the mapped mesh the source is looked for

  std::optional<Surface> source_mesh_;
  std::optional<PointIndex> source_cloud_;
  std::vector<float> heights_;  // of the cloud's points above the mapped mesh
};

}  // namespace aqp
