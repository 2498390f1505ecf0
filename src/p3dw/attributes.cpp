#include "p3dw/attributes.h"

#include <algorithm>

#include <glm/matrix.hpp>

#include "image/srgb.h"
#include "mesh/octahedral.h"

namespace aqp::p3dw {
namespace {

// A palette is listed only if it takes a bit off every channel.
constexpr size_t most_listed = 128;

// From linear sRGB to CIE XYZ as shares of the white, D65. Each column is a primary.
glm::mat3 xyz_from_linear() {
  return {0.433953f, 0.212671f, 0.017758f, 0.376219f, 0.715160f,
          0.109477f, 0.189828f, 0.072169f, 0.872765f};
}

// Where the cube root of L*a*b* gives way to a line.
constexpr float lab_knee = 6.0f / 29, lab_slope = 3 * lab_knee * lab_knee, lab_floor = 4.0f / 29;

ivec3 to_lab(const Rgba& color) {
  vec3 f = xyz_from_linear() * vec3(linear_from_srgb(vec4(color) / 255.0f));
  for (int k = 0; k < 3; ++k) {
    f[k] = f[k] > lab_knee * lab_knee * lab_knee ? std::cbrt(f[k]) : f[k] / lab_slope + lab_floor;
  }
  const vec3 lab(2.55f * (116 * f.y - 16), 500 * (f.x - f.y) + 128, 200 * (f.y - f.z) + 128);
  return {glm::clamp(lab + 0.5f, 0.0f, 255.0f)};
}

Rgb from_lab(const vec3& lab, const glm::mat3& linear_from_xyz) {
  const float y = (lab.x / 2.55f + 16) / 116;
  vec3 f(y + (lab.y - 128) / 500, y, y - (lab.z - 128) / 200);
  for (int k = 0; k < 3; ++k)
    f[k] = f[k] > lab_knee ? f[k] * f[k] * f[k] : lab_slope * (f[k] - lab_floor);
  const vec4 linear(glm::clamp(linear_from_xyz * f, 0.0f, 1.0f), 1);
  return {srgb_from_linear(linear) * 255.0f + 0.5f};
}

// An octahedral coordinate runs from 0 to twice this, so that the axes are exact. The one value
// above that stands for a normal of zero.
float middle_of(const Directory& directory) {
  return static_cast<float>((1 << (directory.normal_bits - 1)) - 1);
}

}  // namespace

void choose_color_format(std::span<const Rgba> colors, Directory& directory) {
  if (colors.empty()) return;
  std::array<bool, 256> is_used{};
  bool is_opaque = true;
  for (const Rgba& color : colors) {
    is_used[color.r] = is_used[color.g] = is_used[color.b] = true;
    is_opaque &= color.a == 255;
  }
  directory.color_channels = is_opaque ? 3 : 4;
  const auto used = static_cast<size_t>(std::count(is_used.begin(), is_used.end(), true));
  const bool is_listed = directory.profile == Profile::compact && used <= most_listed;
  for (size_t value = 0; value < is_used.size(); ++value) {
    if (is_used[value] || !is_listed) directory.palette.push_back(static_cast<uint8_t>(value));
  }
}

std::vector<Channels> to_channels(const Mesh& mesh, std::span<const uint32_t> order,
                                  const Directory& directory) {
  if (directory.color_channels == 0 && directory.normal_bits == 0) return {};
  std::array<int, 256> places{};
  for (size_t i = 0; i < directory.palette.size(); ++i)
    places[directory.palette[i]] = static_cast<int>(i);
  std::vector<Channels> vertices(order.size());
  for (size_t i = 0; i < order.size(); ++i) {
    if (directory.color_channels != 0) {
      const Rgba& color = mesh.colors[order[i]];
      const ivec3 stored = directory.profile == Profile::plain
                               ? to_lab(color)
                               : ivec3(places[color.g], places[color.r], places[color.b]);
      for (int k = 0; k < 3; ++k) vertices[i][k] = static_cast<uint16_t>(stored[k]);
      vertices[i][3] = color.a;
    }
    if (directory.normal_bits != 0) {
      const float middle = middle_of(directory);
      const vec3 normal = normalize_or(mesh.normals[order[i]], vec3(0));
      const vec2 stored = normal == vec3(0) ? vec2(2 * middle + 1)
                                            : glm::round(to_octahedral(normal) * middle) + middle;
      for (int k = 0; k < 2; ++k)
        vertices[i][first_normal_channel + k] = static_cast<uint16_t>(stored[k]);
    }
  }
  return vertices;
}

void from_channels(std::span<const Channels> vertices, const Directory& directory, Mesh& mesh) {
  if (directory.color_channels != 0) {
    std::array<uint8_t, 256> values{};
    std::copy(directory.palette.begin(), directory.palette.end(), values.begin());
    const glm::mat3 linear_from_xyz = glm::inverse(xyz_from_linear());
    mesh.colors.reserve(vertices.size());
    for (const Channels& c : vertices) {
      mesh.colors.emplace_back(directory.profile == Profile::plain
                                   ? from_lab(vec3(c[0], c[1], c[2]), linear_from_xyz)
                                   : Rgb(values[c[1]], values[c[0]], values[c[2]]),
                               directory.color_channels == 4 ? c[3] : 255);
    }
  }
  if (directory.normal_bits != 0) {
    const float middle = middle_of(directory);
    mesh.normals.reserve(vertices.size());
    for (const Channels& c : vertices) {
      const vec2 p = (vec2(c[first_normal_channel], c[first_normal_channel + 1]) - middle) / middle;
      mesh.normals.push_back(p.x > 1 || p.y > 1 ? vec3(0) : from_octahedral(p));
    }
  }
}

}  // namespace aqp::p3dw
