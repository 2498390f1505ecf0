#pragma once

#include "image/image.h"

namespace aqp {

// A PNG or JPEG file, recognised by content, as RGBA.
Image decode_rgba(ByteSpan file);

// The greater of its width and height, from its header alone.
uint32_t longest_side(ByteSpan file);

}  // namespace aqp
