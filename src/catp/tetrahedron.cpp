#include "catp/tetrahedron.h"

#include <limits>

#include "catp/integers.h"

namespace aqp::catp {

// The faces of the box lie in the lattice of every depth, so a flat model stays flat, and yet in no
// plane of bisection; nor do its edges.
Grid grid_of_places(const SourceInfo& source) {
  constexpr double box_steps = 248;
  const dvec3 margin_steps(1, 2, 4);
  const double longest = Box{source.lo, source.hi}.longest_side();
  const double step = (longest > 0 ? longest : 1) / box_steps;
  return {source.lo - margin_steps * step, step / cube_side};
}

bool fits_floats(const Grid& places) {
  const dvec3 far = places.corner + places.step * weight_sum * cube_side;
  const dvec3 sizes = glm::max(glm::abs(places.corner), glm::abs(far));
  return glm::all(glm::lessThan(sizes, dvec3(std::numeric_limits<float>::max())));
}

Tetrahedron Tetrahedron::half(int side) const {
  Tetrahedron result{corners, 2 * path + static_cast<Path>(side)};
  const int far = far_end();
  for (int i = 0; i < far; ++i) result.corners[i] = corners[i + side];
  result.corners[far] = center();
  return result;
}

Tetrahedron tetrahedron_at(Path path) {
  Tetrahedron result{{ivec3(-2, -1, 0), ivec3(2, -1, 0), ivec3(2, 3, 0), ivec3(2, 3, 4)}};
  for (ivec3& corner : result.corners) corner *= cube_side;
  for (int bit = depth_of(path) - outer_depth; bit-- > 0;) {
    result = result.half(static_cast<int>(path >> bit & 1));
  }
  return result;
}

LocalTetrahedron::LocalTetrahedron(const Tetrahedron& local) : Tetrahedron(local) {
  for (int i = 0; i < 4; ++i) {
    const ivec3& base = corners[(i + 1) % 4];
    const ivec3 normal = whole_cross(corners[(i + 2) % 4] - base, corners[(i + 3) % 4] - base);
    const auto height = static_cast<int>(dot(normal, corners[i] - base));
    gradients_[i] = height > 0 ? normal : -normal;
    offsets_[i] = -weight_sum * static_cast<int>(dot(gradients_[i], base));
    volume_ = std::abs(height);
    corner_bits_[i] = corner_bit(corners[i].x, corners[i].y, corners[i].z);
    all_corners_ |= corner(i);
  }
}

LocalTetrahedron LocalFrame::local(Path path) const {
  Tetrahedron tetrahedron = tetrahedron_at(path);
  for (ivec3& corner : tetrahedron.corners) corner = (corner - center) / unit;
  return LocalTetrahedron(tetrahedron);
}

}  // namespace aqp::catp
