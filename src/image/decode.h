#pragma once

#include <memory>

#include "image/row_reader.h"

namespace aqp {

// A PNG or JPEG file, recognised by content, as RGBA.
Image decode_rgba(ByteSpan file);

// The same in steps.
std::unique_ptr<RowReader> open_image(ByteSpan file);
Image to_rgba(Image image);

// The greater of its width and height, from its header alone.
uint32_t longest_side(ByteSpan file);

}  // namespace aqp
