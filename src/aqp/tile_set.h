// The tiles of an .aqp, and those of them that have been decoded.
#pragma once

#include "aqp/tile_decoder.h"
#include "container/reader.h"

namespace aqp {

// A LevelChooser is shown this much: enough for the bounds of a patch, and a few percent of a file.
inline constexpr int survey_level = 3;

// Reads the first chunk.
Root read_root(ContainerReader& reader);

class TileSet {
 public:
  // Reads the first chunk, and checks the index against it. An encoder that measures its own file
  // is not held to base/allowance.h.
  explicit TileSet(ContainerReader& reader, bool is_own = false);
  TileSet(const TileSet&) = delete;
  TileSet& operator=(const TileSet&) = delete;

  const Root& root() const { return root_; }
  const TileDecoder& decoder() const { return *decoder_; }

  // In order, those up to `ceiling` and `last_level` that `wanted`, a level for each patch, calls
  // for; all of them if it is empty. It does not matter which have been added.
  std::vector<uint32_t> chunks_for(const LayerLevels& ceiling, std::span<const uint8_t> wanted,
                                   int last_level = finest_possible_level) const;

  // The chunk of the tile around it at the level before; 0 for the root.
  uint32_t parent_of(uint32_t chunk) const { return entries_[chunk]->parent; }
  // In order. The parent of each has been added, or is among them.
  void add(std::span<const ReadChunk> chunks);
  // The levels that can now be used.
  LayerLevels levels(const LayerLevels& ceiling) const;

 private:
  struct Entry {
    Tile tile;
    uint32_t parent;
  };

  void list_tiles(std::span<const IndexEntry> index);
  void check_cost() const;

  Root root_;
  std::unique_ptr<TileDecoder> decoder_;
  std::vector<std::optional<Entry>> entries_;  // for each chunk
  LayerLevels reached_{root_level, root_level, root_level};
  uint64_t bytes_;  // of the file, that have been added
  bool is_own_;
};

}  // namespace aqp
