#include "aqp/unpack.h"

#include <algorithm>

#include "base/error.h"

namespace aqp {
namespace {

// The finest levels that `options` allow.
LayerLevels ceiling_for(const Root& root, const UnpackOptions& options) {
  LayerLevels levels = root.directory.finest_levels;
  for (const Layer layer : all_layers) {
    if (layer == color_layer && options.texture) continue;
    levels[layer] = std::min(levels[layer], options.level.value_or(finest_possible_level));
  }
  int& geometry = levels[geometry_layer];
  const uint64_t most = options.triangles.value_or(UINT64_MAX);
  while (geometry > 0 && triangles_at(root.layout, geometry) > most) --geometry;
  return levels;
}

// Reads and decodes those of TileSet::chunks_for that are still ahead. Returns the usable levels.
LayerLevels load(TileSet& tiles, ContainerReader& reader, const LayerLevels& ceiling,
                 std::span<const uint8_t> wanted = {}, int last_level = finest_possible_level) {
  std::vector<uint32_t> chunks = tiles.chunks_for(ceiling, wanted, last_level);
  std::erase_if(chunks, [&](uint32_t chunk) { return chunk < reader.next_chunk(); });
  reader.expect(chunks);
  std::vector<ReadChunk> read;
  for (const uint32_t chunk : chunks) {
    if (std::optional<Bytes> payload = reader.read(chunk))
      read.push_back({chunk, std::move(*payload)});
  }
  tiles.add(read);
  return tiles.levels(ceiling);
}

}  // namespace

PatchModel unpack_patches(ContainerReader& reader, const UnpackOptions& options, Report& report) {
  TileSet tiles(reader);
  const LayerLevels ceiling = ceiling_for(tiles.root(), options);
  Bytes wanted;
  if (options.choose_levels) {
    wanted = options.choose_levels(
        tiles.decoder().patches(load(tiles, reader, ceiling, {}, survey_level)));
    AQP_ASSERT(wanted.size() == tiles.root().layout.patch_count());
  }
  const LayerLevels levels = load(tiles, reader, ceiling, wanted);
  reader.finish(report, options.level || options.triangles);
  return tiles.decoder().patches(levels);
}

Mesh unpack_mesh(ContainerReader& reader, const UnpackOptions& options, Report& report) {
  TileSet tiles(reader);
  LayerLevels ceiling = ceiling_for(tiles.root(), options);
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

  const LayerLevels levels = load(tiles, reader, ceiling);
  reader.finish(report, options.level || options.triangles);
  Mesh mesh = tiles.decoder().mesh(levels, as_texture ? ColorsAs::texture : ColorsAs::vertices);
  mesh.origin = reader.header().source.origin;
  return mesh;
}

Mesh unpack_geometry(ContainerReader& reader) {
  TileSet tiles(reader, /*is_own=*/true);
  const LayerLevels ceiling{finest_possible_level, 0, 0};
  Mesh whole = tiles.decoder().mesh(load(tiles, reader, ceiling), ColorsAs::vertices);
  whole.colors = {};
  whole.normals = {};
  return whole;
}

}  // namespace aqp
