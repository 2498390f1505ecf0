#include "geometry/surface_color.h"

#include "base/error.h"
#include "base/parallel.h"
#include "image/decode.h"

namespace aqp {
namespace {

vec3 sample_bilinear(const Image& image, vec2 uv) {
  if (!std::isfinite(uv.x) || !std::isfinite(uv.y)) uv = vec2(0);
  const vec2 place = glm::fract(vec2(uv.x, -uv.y)) * vec2(image.width, image.height) - 0.5f;
  const ivec2 low(glm::floor(place));
  const vec2 t = place - vec2(low);
  const auto texel = [&](int dx, int dy) {
    const uint8_t* pixel = image.at((low.x + dx + image.width) % image.width,
                                    (low.y + dy + image.height) % image.height);
    return vec3(pixel[0], pixel[1], pixel[2]);
  };
  return glm::mix(glm::mix(texel(0, 0), texel(1, 0), t.x), glm::mix(texel(0, 1), texel(1, 1), t.x),
                  t.y);
}

}  // namespace

SurfaceColor::SurfaceColor(const Mesh& mesh) : mesh_(mesh), materials_(mesh.materials) {
  std::vector<Image> images(mesh.textures.size());
  const auto decode = [&](size_t i) {
    const Texture& texture = mesh.textures[i];
    images[i] = blaming(texture.name, [&] { return decode_rgba(texture.file); });
  };
  parallel_for(images.size(), decode, 1);
  textures_ = std::make_shared<const std::vector<Image>>(std::move(images));
}

vec3 SurfaceColor::operator()(const SurfacePoint& point) const {
  vec3 color(255);
  if (!mesh_.colors.empty()) {
    const Triangle& t = mesh_.triangles[point.triangle];
    color = interpolate(vec3(mesh_.colors[t[0]]), vec3(mesh_.colors[t[1]]),
                        vec3(mesh_.colors[t[2]]), point.weights);
  } else if (!mesh_.triangle_colors.empty()) {
    color = vec3(mesh_.triangle_colors[point.triangle]);
  }

  if (const Material* material = material_of(point.triangle)) color *= vec3(material->color);
  const Image* texture = texture_of(point.triangle);
  if (!texture) return color;
  const auto& uv = mesh_.uvs[point.triangle];
  const vec2 place = interpolate(uv[0], uv[1], uv[2], point.weights);
  return color * sample_bilinear(*texture, place) / 255.0f;
}

double SurfaceColor::texel_count() const {
  return parallel_sum<double>(mesh_.triangle_count(),
                              [&](uint32_t triangle) { return texel_count(triangle); });
}

double SurfaceColor::texel_count(uint32_t triangle) const {
  const Image* texture = texture_of(triangle);
  if (!texture) return 0;
  const auto& uv = mesh_.uvs[triangle];
  const dvec2 a(uv[1] - uv[0]), b(uv[2] - uv[0]);
  return std::abs(a.x * b.y - a.y * b.x) / 2 * texture->width * texture->height;
}

const Material* SurfaceColor::material_of(uint32_t triangle) const {
  if (mesh_.triangle_materials.empty() || mesh_.triangle_materials[triangle] == none)
    return nullptr;
  return &materials_[mesh_.triangle_materials[triangle]];
}

const Image* SurfaceColor::texture_of(uint32_t triangle) const {
  const Material* material = material_of(triangle);
  if (!material || material->texture == none || mesh_.uvs.empty()) return nullptr;
  return &(*textures_)[material->texture];
}

}  // namespace aqp
