#pragma once

#include <memory>

#include "image/row_reader.h"

namespace aqp {

enum class PngEffort { fast, smallest };

bool is_png(ByteSpan file);
// Keeps the file's channels; palettes are expanded and every depth becomes 8 bits. A side longer
// than `longest_side` is refused before memory is taken for it.
Image decode_png(ByteSpan file, uint32_t longest_side);
std::unique_ptr<RowReader> open_png(ByteSpan file, uint32_t longest_side);
Bytes encode_png(const Image& image, PngEffort effort);

}  // namespace aqp
