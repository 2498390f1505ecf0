#pragma once

#include "image/jpeg.h"

namespace aqp {

// Decodes an image file from the top, some rows at a time. The file must outlive it.
class RowReader {
 public:
  RowReader() = default;
  virtual ~RowReader() = default;
  RowReader(const RowReader&) = delete;
  RowReader& operator=(const RowReader&) = delete;

  // These come from the header, before any memory is taken for pixels.
  int width = 0;
  int height = 0;
  // What decoding takes, however few rows are asked for: a progressive file is held whole.
  uint64_t held_bytes = 0;
  // About what encode_jpeg() would need to keep as much as the file has.
  JpegQuality quality;

  // The next rows, with the file's channels. Fewer come at the end, and more from an interlaced
  // PNG.
  virtual Image read(int rows) = 0;
};

}  // namespace aqp
