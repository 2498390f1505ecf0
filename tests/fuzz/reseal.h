// Good checksums for bad data, so that it reaches the decoders behind them.
#pragma once

#include "base/bytes.h"

namespace aqp::fuzz {

// Mends those of a container, of a Tunstall stream and of the chunks of any PNG, as far as they can
// be found. A sound file stays as it is.
Bytes reseal(ByteSpan bytes);

// One member.
Bytes gzip(ByteSpan bytes);

}  // namespace aqp::fuzz
