#include "aqp/patch_model.h"

#include "image/dxt.h"

namespace aqp {

vec3 sample_position(const PatchModel& model, uint32_t patch, int level, ivec2 sample) {
  const PatchGeometry& geometry = model.geometry;
  const Patch& quad = model.layout.patches[patch];
  const int cells = cells_at(level);
  if (sample.x % cells == 0 && sample.y % cells == 0) {
    return geometry.corners[quad.corners[border_place(sample, cells).index]];
  }
  const auto [base, step] = range_at(geometry.ranges[level], quad, sample, cells);
  const auto& displacements = geometry.displacements.levels[level][patch];
  return base + step * vec3(displacements[sample.y * (cells + 1) + sample.x]);
}

Image patch_texels(const PatchMap& map, uint32_t patch, int level) {
  const Bytes& stored = map.texels.levels[level][patch];
  Image texels(samples_at(level), samples_at(level), 3);
  if (map.format == TexelFormat::rgb8) {
    texels.pixels = stored;
    return texels;
  }
  const bool is_normal = map.format == TexelFormat::dxt5;
  const int side = padded_samples_at(level);
  const Image rgba = decode_dxt(stored, side, side, is_normal ? Dxt::dxt5 : Dxt::dxt1);
  for (int v = 0; v < texels.height; ++v) {
    for (int u = 0; u < texels.width; ++u) {
      const uint8_t* from = rgba.at(u, v);
      const Rgb texel = is_normal ? Rgb(from[3], from[1], from[0]) : Rgb(from[0], from[1], from[2]);
      std::memcpy(texels.at(u, v), &texel, 3);
    }
  }
  return texels;
}

}  // namespace aqp
