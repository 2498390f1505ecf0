#include "apo/correction.h"

#include <cmath>

namespace aqp::apo {
namespace {

constexpr int tangent_unit = 4096;
// A correction of this length is a right angle; a short one is in 256ths of a radian.
constexpr int64_t right_angle = 512;

}  // namespace

// Duff et al., "Building an Orthonormal Basis, Revisited". The root of an integer this small is
// rounded down exactly.
Tangents::Tangents(const ivec3& forecast) {
  const glm::dvec3 exact(forecast);
  const auto length = static_cast<int>(std::sqrt(glm::dot(exact, exact)));
  normal_ = length == 0 ? ivec3(0, 0, tangent_unit) : forecast * tangent_unit / length;
  const int x = normal_.x, y = normal_.y, sign = normal_.z < 0 ? -1 : 1;
  const int divisor = tangent_unit + std::abs(normal_.z), skew = -(x * y / divisor);
  u_ = {tangent_unit - x * x / divisor, skew, -sign * x};
  v_ = {skew, tangent_unit - y * y / divisor, -sign * y};
}

ivec3 Tangents::corrected(const Correction& correction, int step) const {
  const int64_t a = correction.normal.x * step, b = correction.normal.y * step;
  const int64_t squared = a * a + b * b,
                whole = tangent_unit * (right_angle * right_angle + squared);
  ivec3 result;
  for (int k = 0; k < 3; ++k) {
    const int64_t part = (right_angle * right_angle - squared) * normal_[k] +
                         2 * right_angle * (a * u_[k] + b * v_[k]);
    const auto size = static_cast<int>(
        std::min<int64_t>((unit_normal * std::abs(part) + whole / 2) / whole, unit_normal));
    result[k] = (part < 0) != correction.is_turned ? -size : size;
  }
  return result;
}

vec2 Tangents::correction_to(const vec3& normal, int step) const {
  const vec2 across(glm::dot(normal, vec3(u_)), glm::dot(normal, vec3(v_)));
  return across * (right_angle /
                   (static_cast<float>(step) * (tangent_unit + glm::dot(normal, vec3(normal_)))));
}

ivec3 corrected_color(const ivec3& forecast, const Correction& correction, int step) {
  ivec3 color = forecast + fine / 2;
  for (int k = 0; k < 3; ++k) color += correction.color[k] * step * color_axes[k];
  return glm::clamp(color / fine, 0, 255);
}

}  // namespace aqp::apo
