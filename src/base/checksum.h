#pragma once

#include "base/bytes.h"

namespace aqp {

// CRC-32, as in zlib, continued from `seed`.
uint32_t checksum(ByteSpan bytes, uint32_t seed = 0);

}  // namespace aqp
