#include "aqp/tile_set.h"

#include <algorithm>
#include <utility>

#include "base/allowance.h"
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

TileSet::TileSet(ContainerReader& reader, bool is_own)
    : root_(read_root(reader)),
      entries_(reader.index().size()),
      bytes_(reader.index()[0].range().end),
      is_own_(is_own) {
  // A decoder makes room for every tile, so the index must bear them out first.
  list_tiles(reader.index());
  check_cost();
  decoder_ = root_.directory.method == Method::wavelet ? make_wavelet_decoder(root_)
                                                       : make_png_decoder(root_);
}

// One tile of a level is enough for all patches to be made at that level.
void TileSet::check_cost() const {
  if (is_own_) return;
  constexpr uint64_t geometry_sample = 72, map_sample = 40;  // at the peak, with all made from them
  uint64_t memory = 0;
  for (const Layer layer : all_layers) {
    if (!root_.directory.has(layer)) continue;
    const uint64_t side = samples_at(reached_[layer]) + 2;  // with its halo
    memory += side * side * (layer == geometry_layer ? geometry_sample : map_sample);
  }
  const uint32_t patches = root_.directory.patch_count();
  require_memory(memory * patches, bytes_,
                 fmt::format("level {} of {} patches", std::ranges::max(reached_), patches));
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
  // The finest level is refused before the work on those below it.
  for (const ReadChunk& read : chunks) {
    const Tile tile = tile_of(read);
    reached_[tile.layer] = std::max(reached_[tile.layer], tile.level);
    bytes_ += read.payload.size();
  }
  check_cost();
  while (!chunks.empty()) {
    const int level = tile_of(chunks[0]).level;
    size_t count = 0;
    while (count < chunks.size() && tile_of(chunks[count]).level == level) ++count;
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
