#pragma once

#include <functional>

#include "base/sink.h"
#include "container/container.h"

namespace aqp {

void write_container(const Container& container, Sink& sink);
Bytes to_bytes(const Container& container);

struct PlannedChunk {
  ChunkLabel label;
  uint64_t size = 0;
};

// The same, asking for one payload at a time, in order.
void write_container(const Header& header, std::span<const PlannedChunk> chunks,
                     const std::function<Bytes(size_t chunk)>& payload_of, Sink& sink);

// What write_container would write.
uint64_t file_size(const Container& container);

}  // namespace aqp
