#pragma once

#include "image/image.h"

namespace aqp {

// A PNG or JPEG file, recognised by content, as RGBA.
Image decode_rgba(ByteSpan file);

}  // namespace aqp
