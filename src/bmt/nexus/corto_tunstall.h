// Corto's Tunstall code. The file holds only 8-bit probabilities, so how the dictionary grows from
// them is part of the format, and entropy/tunstall.h cannot stand in.
#pragma once

#include "base/bytes.h"

namespace aqp::nexus {

// `symbols` may have up to 255 different values.
void write_tunstall(ByteSpan symbols, ByteWriter& out);
// Throws Fault::corrupt if there are more than `most`.
Bytes read_tunstall(ByteReader& in, size_t most);

}  // namespace aqp::nexus
