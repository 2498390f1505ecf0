// Whole buffers to and from zlib streams.
#pragma once

#include "base/bytes.h"

namespace aqp {

Bytes deflate_bytes(ByteSpan bytes);
// Throws Fault::corrupt unless the stream holds exactly `size` bytes.
Bytes inflate_bytes(ByteSpan stream, size_t size);

}  // namespace aqp
