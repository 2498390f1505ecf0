#include "container/spilled.h"

#include "container/writer.h"

namespace aqp {

void write_container(const SpilledContainer& container, Spill& spill, Sink& sink) {
  std::vector<PlannedChunk> chunks;
  chunks.reserve(container.chunks.size());
  for (const auto& [label, payload] : container.chunks) chunks.push_back({label, payload.size});
  const auto payload_of = [&](size_t chunk) { return spill.take(container.chunks[chunk].payload); };
  write_container(container.header, chunks, payload_of, sink);
}

Container gather(const SpilledContainer& container, Spill& spill) {
  Container whole{container.header, {}};
  for (const auto& [label, payload] : container.chunks) {
    whole.chunks.push_back({label, spill.take(payload)});
  }
  return whole;
}

}  // namespace aqp
