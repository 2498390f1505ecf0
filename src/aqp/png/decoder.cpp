#include "aqp/png/tile.h"
#include "aqp/pyramid.h"
#include "aqp/tile_decoder.h"
#include "base/deflate.h"
#include "base/error.h"
#include "image/dxt.h"
#include "image/png.h"
#include "mesh/octahedral.h"

namespace aqp {
namespace {

Image decode_sheet(const Tile& tile, const Sheet& sheet, ByteSpan payload) {
  Image image(sheet.size().x, sheet.size().y, channels_of(tile.layer));
  ByteReader in(payload);
  sheet.for_each_piece([&](ivec2 origin, ivec2 size) {
    const Image piece = decode_png(in.sized(), longest_png_side);
    if (ivec2(piece.width, piece.height) != size || piece.channels != image.channels) {
      fail_damaged("a PNG of level {} has the wrong shape", tile.level);
    }
    copy_pixels(piece, {0, 0}, image, origin, size);
  });
  return image;
}

// Fills the tile's patches; store(pixel, into) makes `width` values of each pixel.
template <class Sample, class Store>
void decode_patches(const Tile& tile, ByteSpan payload, Pyramid<Sample>& pyramid, int width,
                    const Store& store) {
  const Sheet sheet(tile);
  const Image image = decode_sheet(tile, sheet, payload);
  const int side = samples_at(tile.level);
  for (uint32_t patch = tile.first_patch; patch < tile.end_patch; ++patch) {
    std::vector<Sample>& samples = pyramid.levels[tile.level][patch];
    samples.resize(side * side * width);
    const ivec2 origin = sheet.origin(patch);
    for (int v = 0; v < side; ++v) {
      for (int u = 0; u < side; ++u) {
        store(image.at(origin.x + u, origin.y + v), &samples[(v * side + u) * width]);
      }
    }
  }
}

void decode_displacements(const Tile& tile, ByteSpan payload, Pyramid<Displacement>& pyramid) {
  decode_patches(tile, payload, pyramid, 1,
                 [](const uint8_t* in, Displacement* out) { *out = Rgb(in[0], in[1], in[2]); });
  const auto side = static_cast<size_t>(samples_at(tile.level));
  for (uint32_t patch = tile.first_patch; patch < tile.end_patch; ++patch) {
    std::vector<Displacement>& samples = pyramid.levels[tile.level][patch];
    for (size_t i = side; i < samples.size(); ++i) samples[i] = Rgb(samples[i] + samples[i - side]);
  }
}

void decode_blocks(const Tile& tile, ByteSpan payload, PatchMap& map) {
  const int side = padded_samples_at(tile.level);
  const size_t size = dxt_size(side, side, map.format == TexelFormat::dxt5 ? Dxt::dxt5 : Dxt::dxt1);
  const Bytes blocks = inflate_bytes(payload, size * tile.patch_count());
  ByteReader in(blocks);
  for (uint32_t patch = tile.first_patch; patch < tile.end_patch; ++patch) {
    const ByteSpan own = in.take(size);
    map.texels.levels[tile.level][patch].assign(own.begin(), own.end());
  }
}

// Every pair of octahedral coordinates, as the normal map holds it.
const std::vector<Rgb>& octahedral_texels() {
  static const std::vector<Rgb> table = [] {
    std::vector<Rgb> texels(1 << 16);
    for (size_t i = 0; i < texels.size(); ++i) {
      texels[i] = to_rgb((from_octahedral(vec2(i & 255, i >> 8) / 127.0f - 1.0f) + 1.0f) * 127.5f);
    }
    return texels;
  }();
  return table;
}

PatchGeometry decode_corners(const Root& root, ByteReader& in) {
  const auto origin = in.get<vec3>();
  const auto step = in.get<float>();
  const vec3 reach = glm::abs(origin) + 4 * corner_units * step;
  if (step < 0 || !std::isfinite(reach.x + reach.y + reach.z)) {
    fail_damaged("the grid of the corners is not finite");
  }
  const auto load = [&] { return step * vec3(in.get<CornerValue>()); };
  std::vector<vec3> corners(root.layout.corner_count());
  for (vec3& corner : corners) corner = origin + load();
  std::vector<DisplacementBounds> bounds(corners.size());
  for (auto& [least, greatest] : bounds) {
    least = -load();
    greatest = load();
  }
  PatchGeometry geometry =
      empty_geometry(root.layout, std::move(corners), bounds, displacement_bits,
                     root.directory.finest_levels[geometry_layer]);
  for (auto& patch : geometry.displacements.levels[0]) patch.resize(4);
  return geometry;
}

class PngDecoder final : public TileDecoder {
 public:
  explicit PngDecoder(const Root& root) {
    const Directory& directory = root.directory;
    model_.layout = root.layout;
    if (directory.method == Method::png_dxt) {
      model_.colors.format = TexelFormat::dxt1;
      model_.normals.format = TexelFormat::dxt5;
    }
    if (!directory.has(normal_layer)) fail_damaged("no normals");
    for (const Layer layer : all_layers) {
      if (!directory.has(layer)) continue;
      ByteReader in(root.layers[layer]);
      if (layer == geometry_layer) {
        model_.geometry = decode_corners(root, in);
      } else {
        map(layer).texels.levels.assign(static_cast<size_t>(directory.finest_levels[layer]) + 1,
                                        std::vector<Bytes>(directory.patch_count()));
      }
      for (int level = layer == geometry_layer ? 1 : 0; level <= root_level; ++level) {
        add(directory.tiles(layer, level)[0], in.sized());
      }
    }
  }

  void add(const Tile& tile, ByteSpan payload) override {
    if (tile.layer == geometry_layer) {
      decode_displacements(tile, payload, model_.geometry.displacements);
    } else if (map(tile.layer).format != TexelFormat::rgb8) {
      decode_blocks(tile, payload, map(tile.layer));
    } else if (tile.layer == normal_layer) {
      const std::vector<Rgb>& texels = octahedral_texels();
      decode_patches(tile, payload, model_.normals.texels, 3, [&](const uint8_t* in, uint8_t* out) {
        std::memcpy(out, &texels[in[0] | in[1] << 8], 3);
      });
    } else {
      decode_patches(tile, payload, model_.colors.texels, 3, [](const uint8_t* in, uint8_t* out) {
        const Rgb color(in[0] + in[1] - 128, in[1], in[2] + in[1] - 128);
        std::memcpy(out, &color, 3);
      });
    }
  }

  PatchModel patches(const LayerLevels& levels) const override {
    PatchModel model = model_;
    const auto keep = [&](auto& list, Layer layer) {
      list.resize(std::min(list.size(), static_cast<size_t>(levels[layer]) + 1));
    };
    keep(model.geometry.ranges, geometry_layer);
    keep(model.geometry.displacements.levels, geometry_layer);
    keep(model.colors.texels.levels, color_layer);
    keep(model.normals.texels.levels, normal_layer);
    return model;
  }

  Mesh mesh(const LayerLevels& levels, ColorsAs colors) const override {
    // The maps need no trimming: a vertex takes no finer level of one than its own.
    return tessellate(model_, finest_cut(model_, levels[geometry_layer]), colors);
  }

 private:
  PatchMap& map(Layer layer) { return layer == color_layer ? model_.colors : model_.normals; }

  PatchModel model_;
};

}  // namespace

std::unique_ptr<TileDecoder> make_png_decoder(const Root& root) {
  return std::make_unique<PngDecoder>(root);
}

}  // namespace aqp
