// A file whose chunks wait in a Spill.
#pragma once

#include "base/sink.h"
#include "base/spill.h"
#include "container/container.h"

namespace aqp {

struct SpilledChunk {
  ChunkLabel label;
  Spill::Handle payload;
};

struct SpilledContainer {
  Header header;
  std::vector<SpilledChunk> chunks;
};

// Both take the payloads out of the spill.
void write_container(const SpilledContainer& container, Spill& spill, Sink& sink);
Container gather(const SpilledContainer& container, Spill& spill);

}  // namespace aqp
