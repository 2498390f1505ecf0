#include "aqp/directory.h"

#include <algorithm>

#include "base/error.h"
#include "base/limits.h"

namespace aqp {

uint32_t Directory::patches_per_tile(int level) const {
  if (level <= root_level) return patch_count();
  const uint64_t patches = uint64_t{1} << std::max(0, tile_size - 2 * level);
  return static_cast<uint32_t>(std::min<uint64_t>(patches, patch_count()));
}

std::vector<Tile> Directory::tiles(Layer layer, int level) const {
  std::vector<Tile> tiles;
  const uint32_t run = patches_per_tile(level);
  for (uint32_t first = 0; first < patch_count(); first += run) {
    tiles.push_back({layer, level, first / run, first, std::min(first + run, patch_count())});
  }
  return tiles;
}

void write_directory(const Directory& directory, ByteWriter& out) {
  out.put(directory.method);
  for (const int level : directory.finest_levels) out.varint(static_cast<uint64_t>(level));
  out.varint(static_cast<uint64_t>(directory.tile_size));
  write_small_mesh(directory.base, Borders::absent, out);
}

Directory read_directory(ByteReader& in) {
  Directory directory;
  directory.method = in.get<Method>();
  if (directory.method > Method::wavelet) {
    fail(Fault::unsupported, "coding method {} is unknown; use a newer aqp",
         static_cast<int>(directory.method));
  }
  for (int& level : directory.finest_levels) {
    level = static_cast<int>(in.varint_at_most(finest_possible_level, "a pyramid's finest level"));
  }
  if (!directory.has(geometry_layer)) fail_damaged("no geometry");
  directory.tile_size = static_cast<int>(in.varint_at_most(largest_tile_size, "the tile size"));
  directory.base = read_small_mesh(in, Borders::absent, limits::patches / 3 * 2);

  for (const int level : directory.finest_levels) {
    const uint64_t samples =
        uint64_t{directory.patch_count()} * samples_at(level) * samples_at(level);
    if (samples > limits::patch_samples) {
      fail(Fault::limit, "level {} has {} samples, and we read at most {}", level, samples,
           limits::patch_samples);
    }
  }
  return directory;
}

std::string_view name_of(Method method) {
  return std::array{"png", "png+dxt", "wavelet"}.at(static_cast<size_t>(method));
}

std::string_view name_of(Layer layer) {
  return std::array{"geometry", "color", "normal"}.at(layer);
}

uint64_t CodedLayer::size() const {
  uint64_t bytes = root.size();
  for (const Chunk& tile : tiles) bytes += tile.payload.size();
  return bytes;
}

Container assemble(const SourceInfo& source, const Directory& directory,
                   const std::array<CodedLayer, 3>& layers) {
  ByteWriter root;
  write_directory(directory, root);
  for (const Layer layer : all_layers) {
    if (directory.has(layer)) root.sized(layers[layer].root);
  }
  Container container{{Codec::aqp, aqp_version, source}, {{{root_kind}, std::move(root).finish()}}};
  for (const CodedLayer& layer : layers) {
    container.chunks.insert(container.chunks.end(), layer.tiles.begin(), layer.tiles.end());
  }
  std::stable_sort(container.chunks.begin(), container.chunks.end(),
                   [](const Chunk& a, const Chunk& b) { return a.label.level < b.label.level; });
  return container;
}

}  // namespace aqp
