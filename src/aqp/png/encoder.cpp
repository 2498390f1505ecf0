#include "aqp/png/encoder.h"

#include <functional>

#include "aqp/png/tile.h"
#include "aqp/pyramid.h"
#include "base/deflate.h"
#include "image/dxt.h"
#include "image/png.h"
#include "mesh/octahedral.h"

namespace aqp {
namespace {

using Levels = std::vector<PatchGrid<vec3>>;
using TileEncoder = std::function<Bytes(const Tile&)>;

// pixel(patch, sample) gives the channels.
template <class Pixel>
Bytes encode_sheet(const Tile& tile, const Pixel& pixel) {
  const Sheet sheet(tile);
  Image image(sheet.size().x, sheet.size().y, channels_of(tile.layer));
  for (uint32_t patch = tile.first_patch; patch < tile.end_patch; ++patch) {
    const ivec2 origin = sheet.origin(patch);
    for (int v = 0; v < samples_at(tile.level); ++v) {
      for (int u = 0; u < samples_at(tile.level); ++u) {
        const auto channels = pixel(patch, ivec2(u, v));
        std::memcpy(image.at(origin.x + u, origin.y + v), &channels, sizeof channels);
      }
    }
  }
  ByteWriter out;
  sheet.for_each_piece([&](ivec2 origin, ivec2 size) {
    Image piece(size.x, size.y, image.channels);
    copy_pixels(image, origin, piece, {0, 0}, size);
    out.sized(encode_png(piece, PngEffort::smallest));
  });
  return std::move(out).finish();
}

Bytes encode_blocks(const Tile& tile, const PatchGrid<vec3>& samples) {
  const bool is_normal = tile.layer == normal_layer;
  Image image(padded_samples_at(tile.level), padded_samples_at(tile.level), 4);
  ByteWriter blocks;
  for (uint32_t patch = tile.first_patch; patch < tile.end_patch; ++patch) {
    for (int v = 0; v < image.height; ++v) {
      for (int u = 0; u < image.width; ++u) {
        const vec3& value = samples.at(patch, glm::min(ivec2(u, v), samples.cells()));
        const Rgb rgb = is_normal ? normal_to_rgb(value) : to_rgb(value);
        const Rgba texel = is_normal ? Rgba(rgb.z, rgb.y, 0, rgb.x) : Rgba(rgb, 255);
        std::memcpy(image.at(u, v), &texel, sizeof texel);
      }
    }
    blocks.append(encode_dxt(image, is_normal ? Dxt::dxt5 : Dxt::dxt1));
  }
  return deflate_bytes(blocks.view());
}

Bytes encode_map_tile(const Tile& tile, Method method, const PatchGrid<vec3>& samples) {
  if (method == Method::png_dxt) return encode_blocks(tile, samples);
  if (tile.layer == normal_layer) {
    return encode_sheet(tile, [&](uint32_t patch, ivec2 sample) {
      return glm::vec<2, uint8_t>(to_octahedral(samples.at(patch, sample)) * 127.0f + 127.5f);
    });
  }
  // PNG predicts each channel from itself alone, so take out what the three have in common.
  return encode_sheet(tile, [&](uint32_t patch, ivec2 sample) {
    const Rgb color = to_rgb(samples.at(patch, sample));
    return Rgb(color.r - color.g + 128, color.g, color.b - color.g + 128);
  });
}

// Writes the corners and their ranges, and returns them as the decoder will have them.
PatchGeometry encode_corners(const Levels& levels, ByteWriter& out) {
  const PatchGrid<vec3>& finest = levels.back();
  std::vector<Box> of_patch(finest.layout().patch_count());
  finest.for_each_sample(
      [&](uint32_t patch, ivec2 sample) { of_patch[patch].add(finest.at(patch, sample)); });
  Box box;
  for (const Box& part : of_patch) {
    box.add(part.lo);
    box.add(part.hi);
  }
  const vec3 origin(box.lo);
  const float step = static_cast<float>(box.longest_side()) / corner_units;
  out.put(origin);
  out.put(step);

  const auto store = [&](const vec3& steps) {
    const CornerValue value(glm::clamp(steps, 0.0f, corner_units));
    out.put(value);
    return step * vec3(value);
  };
  std::vector<vec3> corners = corner_positions(finest);
  for (vec3& corner : corners) corner = origin + store((corner - origin) / step + 0.5f);
  std::vector<DisplacementBounds> bounds = bound_displacements(levels, corners);
  for (auto& [least, greatest] : bounds) {
    least = -store(glm::ceil(-least / step));
    greatest = store(glm::ceil(greatest / step));
  }
  return empty_geometry(finest.layout(), std::move(corners), bounds, displacement_bits,
                        finest.level());
}

CodedLayer encode_tiles(const Directory& directory, Layer layer, ByteWriter root,
                        const TileEncoder& encode) {
  std::vector<Tile> tiles;
  for (int level = layer == geometry_layer ? 1 : 0; level <= directory.finest_levels[layer];
       ++level) {
    for (const Tile& tile : directory.tiles(layer, level)) tiles.push_back(tile);
  }
  std::vector<Bytes> payloads(tiles.size());
  parallel_for(
      tiles.size(), [&](size_t i) { payloads[i] = encode(tiles[i]); }, 1);

  CodedLayer coded;
  for (size_t i = 0; i < tiles.size(); ++i) {
    if (tiles[i].level <= root_level) {
      root.sized(payloads[i]);
    } else {
      coded.tiles.push_back({tiles[i].label(), std::move(payloads[i])});
    }
  }
  coded.root = std::move(root).finish();
  return coded;
}

}  // namespace

CodedLayer encode_png_layer(const Directory& directory, Layer layer, PatchGrid<vec3> samples) {
  const Levels levels = filter_pyramid(std::move(samples));
  if (layer != geometry_layer) {
    return encode_tiles(directory, layer, {}, [&](const Tile& tile) {
      return encode_map_tile(tile, directory.method, levels[tile.level]);
    });
  }
  ByteWriter root;
  PatchGeometry geometry = encode_corners(levels, root);
  for (const PatchGrid<vec3>& level : levels) displace(level, geometry);
  return encode_tiles(directory, layer, std::move(root), [&](const Tile& tile) {
    const auto& patches = geometry.displacements.levels[tile.level];
    // As the change from the row before. PNG's own filter takes the change along the row, and the
    // two together leave nothing of a slope, which no one filter can do.
    return encode_sheet(tile, [&](uint32_t patch, ivec2 sample) {
      const int side = samples_at(tile.level);
      const Displacement* own = &patches[patch][sample.y * side + sample.x];
      return Rgb(sample.y == 0 ? *own : *own - own[-side]);
    });
  });
}

}  // namespace aqp
