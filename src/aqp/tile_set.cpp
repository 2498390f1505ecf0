#include "aqp/tile_set.h"

#include <algorithm>
#include <utility>

#include "base/error.h"

namespace aqp {

Root read_root(ContainerReader& reader) {
  const Bytes payload = reader.read_first(".aqp", aqp_version, {root_kind});
  ByteReader in(payload);
  Root root{reader.header().source, read_directory(in), {}, {}};
  root.layout = make_patch_layout(root.directory.base.faces, root.directory.base.positions);
  for (const Layer layer : all_layers) {
    if (!root.directory.has(layer)) continue;
    const ByteSpan bytes = in.sized();
    root.layers[layer].assign(bytes.begin(), bytes.end());
  }
  return root;
}

TileSet::TileSet(ContainerReader& reader)
    : root_(read_root(reader)),
      decoder_(root_.directory.method == Method::wavelet ? make_wavelet_decoder(root_)
                                                         : make_png_decoder(root_)),
      entries_(reader.index().size()) {
  list_tiles(reader.index());
}

// The index must list exactly the directory's tiles, in order, among any optional chunks.
void TileSet::list_tiles(std::span<const IndexEntry> index) {
  uint32_t chunk = 1;
  const auto pass_optional = [&] {
    while (chunk < index.size() && index[chunk].label.optional) ++chunk;
  };
  const auto refuse = [&] {
    if (chunk < index.size() && index[chunk].label.kind > all_layers.size()) {
      fail(Fault::unsupported, "chunk kind {} is unknown; use a newer aqp",
           index[chunk].label.kind);
    }
    fail_damaged("entry {} of the index is not the next tile", chunk);
  };
  std::array<std::vector<uint32_t>, 3> last_chunks{{{0}, {0}, {0}}};
  for (int level = root_level + 1; level <= finest_possible_level; ++level) {
    for (const Layer layer : all_layers) {
      if (level > root_.directory.finest_levels[layer]) continue;
      const std::vector<uint32_t> parents = std::exchange(last_chunks[layer], {});
      for (const Tile& tile : root_.directory.tiles(layer, level)) {
        pass_optional();
        if (chunk == index.size() || index[chunk].label != tile.label()) refuse();
        entries_[chunk] = {tile,
                           parents[tile.first_patch / root_.directory.patches_per_tile(level - 1)]};
        last_chunks[layer].push_back(chunk++);
      }
    }
  }
  pass_optional();
  if (chunk != index.size()) refuse();
}

std::vector<uint32_t> TileSet::chunks_for(const LayerLevels& ceiling,
                                          std::span<const uint8_t> wanted, int last_level) const {
  std::vector<uint32_t> chunks;
  for (uint32_t chunk = 0; chunk < entries_.size(); ++chunk) {
    if (!entries_[chunk]) continue;
    const Tile& tile = entries_[chunk]->tile;
    if (tile.level > std::min(ceiling[tile.layer], last_level)) continue;
    if (wanted.empty() ||
        std::ranges::max(wanted.subspan(tile.first_patch, tile.patch_count())) >= tile.level) {
      chunks.push_back(chunk);
    }
  }
  return chunks;
}

void TileSet::add(std::span<const ReadChunk> chunks) {
  const auto tile_of = [&](const ReadChunk& read) { return entries_[read.chunk]->tile; };
  while (!chunks.empty()) {
    const int level = tile_of(chunks[0]).level;
    size_t count = 0;
    for (; count < chunks.size() && tile_of(chunks[count]).level == level; ++count) {
      int& reached = reached_[tile_of(chunks[count]).layer];
      reached = std::max(reached, level);
    }
    parallel_for(
        count, [&](size_t i) { decoder_->add(tile_of(chunks[i]), chunks[i].payload); }, 1);
    chunks = chunks.subspan(count);
  }
}

LayerLevels TileSet::levels(const LayerLevels& ceiling) const {
  LayerLevels levels;
  for (const Layer layer : all_layers) levels[layer] = std::min(ceiling[layer], reached_[layer]);
  return levels;
}

}  // namespace aqp
