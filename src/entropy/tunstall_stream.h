// Any number of bytes as checksummed Tunstall blocks, in bounded memory. See tunstall(5).
#pragma once

#include "base/report.h"
#include "base/sink.h"
#include "base/source.h"

namespace aqp {

constexpr size_t default_tunstall_block = size_t{32} << 10;
constexpr size_t largest_tunstall_block = size_t{4} << 20;

void encode_tunstall_stream(Source& source, Sink& sink, size_t block_size);

// Decodes one stream or several in a row. The blocks before a fault are written before it is
// thrown. With `partial`, an early end is only a loss.
void decode_tunstall_stream(Source& source, Sink& sink, bool partial, Report& report);

}  // namespace aqp
