// What the encoder and the decoder of a node must agree on.
#pragma once

#include "bmt/format.h"

namespace aqp::bmt {

// Any bytes give a valid piece or Fault::corrupt.
Piece decode_node(ByteSpan payload, std::span<const NodePatch> patches, const NodeFormat& format);

}  // namespace aqp::bmt
