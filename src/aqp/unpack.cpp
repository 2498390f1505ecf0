#include "aqp/unpack.h"

#include <algorithm>

#include "base/error.h"

namespace aqp {
namespace {

// A LevelChooser is shown this much: enough for the bounds of a patch, and a few percent of a file.
constexpr int survey_level = 3;

// Walks the index once, from coarse to fine.
class Loader {
 public:
  explicit Loader(ContainerReader& reader)
      : reader_(reader),
        root_(read_root(reader)),
        decoder_(root_.directory.method == Method::wavelet ? make_wavelet_decoder(root_)
                                                           : make_png_decoder(root_)) {
    list_tiles();
  }

  const Root& root() const { return root_; }
  const TileDecoder& decoder() const { return *decoder_; }

  // The finest levels that `options` allow.
  LayerLevels ceiling(const UnpackOptions& options) const {
    LayerLevels levels = root_.directory.finest_levels;
    for (const Layer layer : all_layers) {
      if (layer == color_layer && options.texture) continue;
      levels[layer] = std::min(levels[layer], options.level.value_or(finest_possible_level));
    }
    int& geometry = levels[geometry_layer];
    const uint64_t most = options.triangles.value_or(UINT64_MAX);
    while (geometry > 0 && triangles_at(root_.layout, geometry) > most) --geometry;
    return levels;
  }

  // Decodes the tiles up to `ceiling` that `wanted`, a level for each patch, calls for; all of them
  // if it is empty. Stops after `last_level`. Returns the levels that can now be used.
  LayerLevels load(const LayerLevels& ceiling, std::span<const uint8_t> wanted,
                   int last_level = finest_possible_level) {
    while (next_ < tiles_.size() && tiles_[next_].tile.level <= last_level) {
      std::vector<std::pair<Tile, Bytes>> batch;
      const int level = tiles_[next_].tile.level;
      for (; next_ < tiles_.size() && tiles_[next_].tile.level == level; ++next_) {
        const auto& [tile, chunk] = tiles_[next_];
        if (level > ceiling[tile.layer] || !is_wanted(tile, wanted)) continue;
        if (std::optional<Bytes> payload = reader_.read(chunk)) {
          batch.emplace_back(tile, std::move(*payload));
          reached_[tile.layer] = level;
        }
      }
      parallel_for(
          batch.size(), [&](size_t i) { decoder_->add(batch[i].first, batch[i].second); }, 1);
    }
    LayerLevels levels;
    for (const Layer layer : all_layers) levels[layer] = std::min(ceiling[layer], reached_[layer]);
    return levels;
  }

 private:
  struct Entry {
    Tile tile;
    size_t chunk;
  };

  static bool is_wanted(const Tile& tile, std::span<const uint8_t> wanted) {
    if (wanted.empty()) return true;
    const auto own = wanted.subspan(tile.first_patch, tile.patch_count());
    return *std::max_element(own.begin(), own.end()) >= tile.level;
  }

  // The index must list exactly the directory's tiles, in order, among any optional chunks.
  void list_tiles() {
    const std::vector<IndexEntry>& index = reader_.index();
    size_t chunk = 1;
    const auto pass_optional = [&] {
      while (chunk < index.size() && index[chunk].label.optional) ++chunk;
    };
    const auto refuse = [&] {
      if (chunk < index.size() && index[chunk].label.kind > all_layers.size()) {
        fail(Fault::unsupported, "chunk kind {} is unknown; use a newer aqp",
             index[chunk].label.kind);
      }
      fail(Fault::corrupt, "entry {} of the index is not the next tile; the file is damaged",
           chunk);
    };
    for (int level = root_level + 1; level <= finest_possible_level; ++level) {
      for (const Layer layer : all_layers) {
        if (level > root_.directory.finest_levels[layer]) continue;
        for (const Tile& tile : root_.directory.tiles(layer, level)) {
          pass_optional();
          if (chunk == index.size() || index[chunk].label != tile.label()) refuse();
          tiles_.push_back({tile, chunk++});
        }
      }
    }
    pass_optional();
    if (chunk != index.size()) refuse();
  }

  ContainerReader& reader_;
  Root root_;
  std::unique_ptr<TileDecoder> decoder_;
  std::vector<Entry> tiles_;
  size_t next_ = 0;
  LayerLevels reached_{root_level, root_level, root_level};
};

}  // namespace

Root read_root(ContainerReader& reader) {
  const Header& header = reader.header();
  AQP_ASSERT(header.codec == Codec::aqp);
  if (header.version != aqp_version) {
    fail(Fault::unsupported, ".aqp version {} is unknown, and we read {}; use a newer aqp",
         header.version, aqp_version);
  }
  if (reader.index().empty() || reader.index()[0].label != ChunkLabel{root_kind}) {
    fail(Fault::corrupt, "the first chunk is not the root; the file is damaged");
  }
  const Bytes payload = reader.read_first();
  ByteReader in(payload);
  Root root{header.source, read_directory(in), {}, {}};
  root.layout = make_patch_layout(root.directory.base.faces, root.directory.base.positions);
  for (const Layer layer : all_layers) {
    if (!root.directory.has(layer)) continue;
    const ByteSpan bytes = in.sized();
    root.layers[layer].assign(bytes.begin(), bytes.end());
  }
  return root;
}

PatchModel unpack_patches(ContainerReader& reader, const UnpackOptions& options, Report& report) {
  Loader loader(reader);
  const LayerLevels ceiling = loader.ceiling(options);
  Bytes wanted;
  if (options.choose_levels) {
    wanted =
        options.choose_levels(loader.decoder().patches(loader.load(ceiling, {}, survey_level)));
    AQP_ASSERT(wanted.size() == loader.root().layout.patch_count());
  }
  const LayerLevels levels = loader.load(ceiling, wanted);
  reader.finish(report, options.level || options.triangles);
  return loader.decoder().patches(levels);
}

Mesh unpack_mesh(ContainerReader& reader, const UnpackOptions& options, Report& report) {
  Loader loader(reader);
  LayerLevels ceiling = loader.ceiling(options);
  const int mesh_level = ceiling[geometry_layer];
  const bool has_finer_colors = ceiling[color_layer] > mesh_level;
  const bool as_texture = has_finer_colors && options.texture;
  if (has_finer_colors && !as_texture && !options.triangles) {
    report.loss(
        "the colours reach level {} and the vertices only {}; aqp-unpack --texture keeps them",
        ceiling[color_layer], mesh_level);
  }
  if (!as_texture) ceiling[color_layer] = std::min(ceiling[color_layer], mesh_level);
  ceiling[normal_layer] = std::min(ceiling[normal_layer], mesh_level);

  const LayerLevels levels = loader.load(ceiling, {});
  reader.finish(report, options.level || options.triangles);
  Mesh mesh = loader.decoder().mesh(levels, as_texture ? ColorsAs::texture : ColorsAs::vertices);
  mesh.origin = reader.header().source.origin;
  return mesh;
}

Mesh unpack_geometry(ContainerReader& reader) {
  Loader loader(reader);
  const LayerLevels ceiling{finest_possible_level, 0, 0};
  Mesh whole = loader.decoder().mesh(loader.load(ceiling, {}), ColorsAs::vertices);
  whole.colors = {};
  whole.normals = {};
  return whole;
}

}  // namespace aqp
