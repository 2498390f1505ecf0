#include "apo/decoder.h"

#include <algorithm>
#include <utility>

#include "base/allowance.h"
#include "base/error.h"
#include "base/parallel.h"

namespace aqp::apo {

Bytes read_first_chunk(ContainerReader& reader) {
  return reader.read_first(".apo", format_version, {root_chunk});
}

std::vector<uint32_t> chunks_down_to(const ContainerHead& head, int level) {
  std::vector<uint32_t> chunks = head.later_chunks(chunk_kind);
  const auto is_deeper = [&](uint32_t chunk) { return head.index[chunk].label.level > level; };
  chunks.erase(std::ranges::find_if(chunks, is_deeper), chunks.end());
  return chunks;
}

void Decoder::add(std::span<const Chunk> chunks) {
  while (!chunks.empty()) {
    ChunkLabel expected = refiner_.next_label();
    size_t count = 0;
    for (; count < chunks.size() && expected.part < refiner_.part_count();
         ++count, ++expected.part) {
      if (chunks[count].label != expected) break;
    }
    if (count == 0) {
      fail_damaged("part {} of level {} is out of place", chunks[0].label.part,
                   chunks[0].label.level);
    }
    std::vector<Part> parts(count);
    parallel_for(
        count, [&](size_t i) { parts[i] = decode(chunks[i].label.part, chunks[i].payload); }, 1);
    for (size_t i = 0; i < count; ++i) refiner_.append(parts[i], chunks[i].payload.size());
    constexpr uint64_t memory_for_a_texel = 32;  // with its cell
    const Arrival& last = model().arrivals.back();
    require_memory(memory_for_a_texel * last.end, last.bytes, "the octree");
    chunks = chunks.subspan(count);
  }
}

void Decoder::require_complete() const {
  if (!is_complete()) fail_damaged("the index lacks a part of the tree");
}

Part Decoder::decode(size_t part, ByteSpan payload) const {
  if (payload.size() < refiner_.least_bytes(part)) {
    fail_damaged("a part of the tree is too short for its nodes");
  }
  RangeDecoder decoder(payload);
  const bool has_color = refiner_.root().has_color, may_be_inner = !refiner_.is_last_level();
  return refiner_.refine(part, [&](const Forecast& forecast, CorrectionModel& model) {
    return model.code(decoder, forecast, {}, has_color, may_be_inner);
  });
}

OctreeModel read_model(ContainerReader& reader, const ReadLimits& limits, Report& report) {
  // Enough for many threads, and little memory beside the tree.
  constexpr size_t batch_size = 32;
  Decoder decoder(read_first_chunk(reader));
  const int last_level = std::min(limits.level.value_or(deepest_level),
                                  decoder.model().level_under(limits.smallest_detail));
  const std::vector<uint32_t> chunks = chunks_down_to(reader.head(), last_level);
  const bool has_enough = chunks.size() < reader.head().later_chunks(chunk_kind).size();
  reader.expect(chunks);
  std::vector<Chunk> batch;
  for (const uint32_t chunk : chunks) {
    std::optional<Bytes> payload = reader.read(chunk);
    if (!payload) break;
    batch.push_back({reader.index()[chunk].label, std::move(*payload)});
    if (batch.size() == batch_size) decoder.add(std::exchange(batch, {}));
  }
  decoder.add(batch);
  if (!has_enough && !reader.cut_at()) decoder.require_complete();
  report.figure("levels_read", decoder.model().arrivals.back().level);
  if (has_enough && !limits.level) reader.pass_rest();
  reader.finish(report, has_enough);
  return std::move(decoder).finish();
}

void tell_facts(const Root& root, Report& facts) {
  facts.figure("vertices", root.mesh.positions.size());
  facts.figure("triangles", root.mesh.faces.size());
  facts.figure("attributes", root.has_color ? "normals, colors" : "normals");
  facts.figure("depth", root.depth());
  if (root.first_useful_level <= root.depth()) {
    facts.figure("first_useful_level", root.first_useful_level);
  }
  facts.figure("leaves", root.leaves);
  facts.figure("inner_nodes", root.inner_nodes);
  facts.figure("texture_bytes", root.texel_count() * (root.has_color ? 8 : 4));
}

void inspect(ContainerReader& reader, Report& facts) {
  tell_facts(read_root(read_first_chunk(reader)), facts);
}

std::string_view chunk_kind(uint32_t kind) {
  return kind == root_chunk ? "root" : kind == nodes_chunk ? "nodes" : "";
}

}  // namespace aqp::apo
