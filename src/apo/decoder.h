// Reads an .apo: chunk by chunk as they come, or from a container.
#pragma once

#include <optional>

#include "apo/refiner.h"
#include "container/reader.h"

namespace aqp::apo {

// Any bytes give a valid model or Fault::corrupt, after which the decoder is of no further use.
class Decoder {
 public:
  // From the payload of the first chunk.
  explicit Decoder(ByteSpan root) : refiner_(read_root(root)) {}

  // It can be drawn at any time between calls to add(), which only extend it.
  const OctreeModel& model() const { return refiner_.model(); }
  OctreeModel finish() && { return std::move(refiner_).finish(); }
  bool is_complete() const { return refiner_.is_complete(); }
  // Once it has had all the chunks of a file.
  void require_complete() const;

  // Takes the next chunk, or the next few; those of one level are decoded side by side.
  void add(const Chunk& chunk) { add({&chunk, 1}); }
  void add(std::span<const Chunk> chunks);

 private:
  Part decode(size_t part, ByteSpan payload) const;

  Refiner refiner_;
};

// What a Decoder is made from, and those that it then takes to reach a level.
Bytes read_first_chunk(ContainerReader& reader);
std::vector<uint32_t> chunks_down_to(const ContainerHead& head, int level);

struct ReadLimits {
  std::optional<int> level{};
  // Reading stops after the first level whose cells are shorter, in model units.
  double smallest_detail = 0;
};

OctreeModel read_model(ContainerReader& reader, const ReadLimits& limits, Report& report);

// For aqp-info and --stats.
void tell_facts(const Root& root, Report& facts);
void inspect(ContainerReader& reader, Report& facts);
std::string_view chunk_kind(uint32_t kind);

}  // namespace aqp::apo
