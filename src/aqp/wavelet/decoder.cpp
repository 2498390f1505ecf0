#include "aqp/pyramid.h"
#include "aqp/tile_decoder.h"
#include "aqp/wavelet/coefficients.h"
#include "base/allowance.h"

namespace aqp {
namespace {

// The coefficients of one layer. Those of tiles that have not arrived are zero, so the layer is at
// all times one smooth function over all patches, which no mix of levels can crack.
class LayerDecoder {
 public:
  LayerDecoder(const Root& root, Layer layer) : root_(root), scale_(layer, root.source) {
    const int finest = root.directory.finest_levels[layer];
    ByteReader in(root.layers[layer]);
    quantizer_ = read_quantizer(layer, finest, in);
    for (int level = 1; level <= finest; ++level) {
      tiles_.emplace_back(root.directory.tiles(layer, level).size());
      shares_ += all_layers.size() * tiles_.back().size();
    }
    RangeDecoder decoder(in.take_rest());
    corners_ = decode_corners(decoder, root.layout);
    add(root.directory.tiles(layer, root_level)[0], decoder, root.layers[layer].size());
  }

  void add(const Tile& tile, RangeDecoder& decoder, size_t bytes) {
    const TileContext* parent = nullptr;
    if (tile.level > root_level) {
      const uint32_t number = tile.first_patch / root_.directory.patches_per_tile(tile.level - 1);
      parent = &tiles_[tile.level - 2][number].context.value();
    }
    const auto check = [&](uint64_t count) {
      constexpr uint64_t cost_of_a_coefficient = 128;
      require_share(cost_of_a_coefficient * count, bytes, shares_, "the coefficients");
    };
    Decoded& decoded = tiles_[tile.level - 1][tile.number];
    decoded.coefficients =
        decode_tile(decoder, decoded.context.emplace(root_.layout, tile, parent), check);
  }

  const FixedScale& scale() const { return scale_; }

  PatchGrid<Fixed> synthesize(int finest) const {
    const PatchGrid<Fixed> flat = flat_level(quantizer_.layer, root_.directory.base, root_.layout);
    PatchGrid<Fixed> samples = dequantize_corners(quantizer_, flat, corners_);
    for (int level = 1; level <= finest; ++level) {
      std::vector<Coefficient> all;
      for (const Decoded& tile : tiles_[level - 1]) {
        all.insert(all.end(), tile.coefficients.begin(), tile.coefficients.end());
      }
      samples = dequantize_level(quantizer_, std::move(samples), all);
    }
    return samples;
  }

  PatchGrid<vec3> samples(int level) const {
    return transform(synthesize(level), [&](Fixed value) { return scale_.to_float(value); });
  }

 private:
  struct Decoded {
    std::optional<TileContext> context;
    std::vector<Coefficient> coefficients;
  };

  const Root& root_;
  FixedScale scale_;
  Quantizer quantizer_;
  std::vector<ivec3> corners_;
  std::vector<std::vector<Decoded>> tiles_;  // from level 1
  uint64_t shares_ = 0;                      // of max_memory: about one for each tile of the file
};

class WaveletDecoder final : public TileDecoder {
 public:
  explicit WaveletDecoder(const Root& root) : root_(root) {
    for (const Layer layer : all_layers) {
      if (root.directory.has(layer)) layers_[layer].emplace(root, layer);
    }
  }

  void add(const Tile& tile, ByteSpan payload) override {
    RangeDecoder decoder(payload);
    layers_[tile.layer]->add(tile, decoder, payload.size());
  }

  PatchModel patches(const LayerLevels& levels) const override {
    PatchModel model{root_.layout, {}, map(normal_layer, levels), map(color_layer, levels)};
    PatchGrid<vec3> finest = layers_[geometry_layer]->samples(levels[geometry_layer]);
    if (model.normals.texels.empty()) {
      model.normals = normal_map(filter_pyramid(lattice_normals(finest)));
    }

    // Every level is made of the finest one's samples, so that none shrinks.
    std::vector<PatchGrid<vec3>> pyramid;
    pyramid.push_back(std::move(finest));
    while (pyramid.back().level() > 0) pyramid.push_back(subsample(pyramid.back()));
    std::vector<vec3> corners = corner_positions(pyramid[0]);
    const auto bounds = bound_displacements(std::span(pyramid).first(1), corners);
    model.geometry =
        empty_geometry(root_.layout, std::move(corners), bounds, 16, pyramid[0].level());
    for (const PatchGrid<vec3>& level : pyramid) displace(level, model.geometry);
    return model;
  }

  Mesh mesh(const LayerLevels& levels, ColorsAs colors) const override {
    const LayerDecoder& geometry = *layers_[geometry_layer];
    const Tessellation tessellation(root_.layout, levels[geometry_layer]);
    Mesh mesh;
    mesh.positions = tessellation.vertices(
        [scale = geometry.scale(), samples = geometry.synthesize(levels[geometry_layer])](
            uint32_t patch, int, ivec2 sample) {
          return scale.to_float(samples.at(patch, sample));
        });
    mesh.triangles = tessellation.triangles();
    shade(mesh, tessellation, map(normal_layer, levels));
    paint(mesh, tessellation, map(color_layer, levels), colors);
    return mesh;
  }

 private:
  PatchMap map(Layer layer, const LayerLevels& levels) const {
    if (!layers_[layer]) return {};
    const auto pyramid = filter_pyramid(layers_[layer]->samples(levels[layer]));
    return layer == color_layer ? color_map(pyramid) : normal_map(pyramid);
  }

  const Root& root_;
  std::array<std::optional<LayerDecoder>, 3> layers_;
};

}  // namespace

std::unique_ptr<TileDecoder> make_wavelet_decoder(const Root& root) {
  return std::make_unique<WaveletDecoder>(root);
}

}  // namespace aqp
