// Blocks of bytes in a variable-to-fixed code (Tunstall, "Synthesis of Noiseless Compression
// Codes"), which is decoded by one copy for each code. tunstall(5) specifies a block.
#pragma once

#include "base/bytes.h"

namespace aqp {

// Appends a block, which is at most one byte longer than `bytes`. It knows where it ends, but not
// how many bytes it stands for. There must be fewer than 2^32 of them.
void encode_tunstall(ByteSpan bytes, ByteWriter& writer);

// Reads one block, which must fill `bytes` exactly, or throws Fault::corrupt. Neither needs
// padding.
void decode_tunstall(ByteReader& reader, std::span<uint8_t> bytes);

}  // namespace aqp
