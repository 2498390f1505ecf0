// What each coding method offers the reader of an .aqp.
#pragma once

#include <memory>

#include "aqp/directory.h"
#include "aqp/patch_model.h"
#include "aqp/tessellate.h"
#include "base/source_info.h"

namespace aqp {

// The parsed root chunk. It must outlive the decoder that is made from it.
struct Root {
  SourceInfo source;
  Directory directory;
  PatchLayout layout;
  std::array<Bytes, 3> layers;  // what each adds to the root
};

// For each layer, the finest level to use. It is never above the finest of which a tile was added.
using LayerLevels = std::array<int, 3>;

class TileDecoder {
 public:
  virtual ~TileDecoder() = default;

  // The tile around it at the level before must have been added. Different tiles of one level may
  // be added at the same time.
  virtual void add(const Tile& tile, ByteSpan payload) = 0;

  virtual PatchModel patches(const LayerLevels& levels) const = 0;
  virtual Mesh mesh(const LayerLevels& levels, ColorsAs colors) const = 0;
};

std::unique_ptr<TileDecoder> make_png_decoder(const Root& root);
std::unique_ptr<TileDecoder> make_wavelet_decoder(const Root& root);

}  // namespace aqp
