#include "apo/projector.h"

#include "mesh/shading.h"

namespace aqp::apo {

Projector::Projector(const Mesh& source)
    : source_(source),
      has_color_(source.has_color()),
      index_(source),
      colors_(source),
      normals_(corner_normals(source)) {}

double Projector::detail_count() const {
  // A texture that repeats, or has wild UVs, can claim any number.
  const double texels = colors_.texel_count();
  return std::max<double>(source_.triangle_count(), std::isfinite(texels) ? texels / 2 : 0);
}

Appearance Projector::project(const vec3& position, const vec3& direction, float reach) const {
  SurfacePoint hit = index_.cast_facing(position, direction, reach).point;
  if (hit.triangle == none) hit = index_.nearest_facing(position, direction, 2 * reach).point;
  if (hit.triangle == none) {
    return {direction, has_color_ ? colors_(index_.nearest(position).point) : vec3(0)};
  }
  const auto& [a, b, c] = normals_[hit.triangle];
  return {normalize_or(interpolate(a, b, c, hit.weights), direction),
          has_color_ ? colors_(hit) : vec3(0)};
}

}  // namespace aqp::apo
