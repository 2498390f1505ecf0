// How an .aqp is cut into chunks. aqp(5) specifies it.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "aqp/patch_layout.h"
#include "container/container.h"
#include "geometry/small_mesh.h"

namespace aqp {

inline constexpr uint8_t aqp_version = 1;

enum class Method : uint8_t { png = 0, png_dxt = 1, wavelet = 2 };

// The three pyramids. A tile's chunk kind is 1 more; kind 0 is the root.
enum Layer : uint8_t { geometry_layer, color_layer, normal_layer };
inline constexpr std::array all_layers{geometry_layer, color_layer, normal_layer};
inline constexpr uint32_t root_kind = 0;

// The root holds the levels up to this one, which are too small to be worth a chunk each.
inline constexpr int root_level = 1;

// A run of patches at one level of one pyramid.
struct Tile {
  Layer layer;
  int level;
  uint32_t number;
  uint32_t first_patch;
  uint32_t end_patch;

  uint32_t patch_count() const { return end_patch - first_patch; }
  bool holds(uint32_t patch) const { return patch >= first_patch && patch < end_patch; }
  ChunkLabel label() const { return {1u + layer, false, static_cast<uint8_t>(level), number}; }
};

// The start of the root chunk.
struct Directory {
  Method method = Method::wavelet;
  std::array<int, 3> finest_levels{};  // of each layer; 0 if the model has none
  int tile_size = 0;                   // a tile spans 2^tile_size cells, or else one patch
  SmallMesh base;

  bool has(Layer layer) const { return finest_levels[layer] != 0; }
  uint32_t patch_count() const { return static_cast<uint32_t>(base.faces.size() / 2 * 3); }

  // Tiles nest: each lies within one of the level before. A level of the root is a single tile.
  uint32_t patches_per_tile(int level) const;
  std::vector<Tile> tiles(Layer layer, int level) const;
};

inline constexpr int largest_tile_size = 40;

void write_directory(const Directory& directory, ByteWriter& out);
Directory read_directory(ByteReader& in);

std::string_view name_of(Method method);
std::string_view name_of(Layer layer);

// A coded pyramid: what it adds to the root, and its tiles beyond root_level.
struct CodedLayer {
  Bytes root;
  std::vector<Chunk> tiles;

  uint64_t size() const;
};

// The root, and then all tiles from coarse to fine.
Container assemble(const SourceInfo& source, const Directory& directory,
                   const std::array<CodedLayer, 3>& layers);

}  // namespace aqp
