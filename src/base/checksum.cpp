#include "base/checksum.h"

#include <zlib.h>

namespace aqp {

uint32_t checksum(ByteSpan bytes, uint32_t seed) {
  if (bytes.empty()) return seed;  // zlib takes a null pointer as a request to start again
  return static_cast<uint32_t>(crc32_z(seed, bytes.data(), bytes.size()));
}

}  // namespace aqp
