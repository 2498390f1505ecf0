#include "apo/decoder.h"

#include <utility>

#include "base/error.h"
#include "base/parallel.h"

namespace aqp::apo {
namespace {

struct BitsIn {
  RangeDecoder decoder;

  bool bit(BitModel& model, bool /*unknown*/) { return decoder.decode(model); }
  bool plain(bool /*unknown*/) { return decoder.decode_bits(1) != 0; }
  int integer(IntegerModel& model, int /*unknown*/) { return model.decode(decoder); }
};

Bytes read_first_chunk(ContainerReader& reader) {
  if (const int version = reader.header().version; version != format_version) {
    fail(Fault::unsupported, ".apo version {} is unknown, and we read {}; use a newer aqp", version,
         format_version);
  }
  if (reader.index().empty() || reader.index()[0].label != ChunkLabel{root_chunk}) {
    fail(Fault::corrupt, "the first chunk is not the root; the file is damaged");
  }
  return reader.read_first();
}

}  // namespace

void Decoder::add(std::span<const Chunk> chunks) {
  while (!chunks.empty()) {
    ChunkLabel expected = refiner_.next_label();
    size_t count = 0;
    for (; count < chunks.size() && expected.part < refiner_.part_count();
         ++count, ++expected.part) {
      if (chunks[count].label != expected) break;
    }
    if (count == 0) {
      fail(Fault::corrupt, "part {} of level {} is out of place; the file is damaged",
           chunks[0].label.part, chunks[0].label.level);
    }
    std::vector<Part> parts(count);
    parallel_for(
        count, [&](size_t i) { parts[i] = decode(chunks[i].label.part, chunks[i].payload); }, 1);
    for (size_t i = 0; i < count; ++i) refiner_.append(parts[i], chunks[i].payload.size());
    chunks = chunks.subspan(count);
  }
}

Part Decoder::decode(size_t part, ByteSpan payload) const {
  if (payload.size() < refiner_.least_bytes(part)) {
    fail(Fault::corrupt, "a part of the tree is too short for its nodes; the file is damaged");
  }
  BitsIn bits{RangeDecoder(payload)};
  const bool has_color = refiner_.root().has_color, may_be_inner = !refiner_.is_last_level();
  return refiner_.refine(part, [&](const Forecast& forecast, CorrectionModel& model) {
    return model.code(bits, forecast, {}, has_color, may_be_inner);
  });
}

OctreeModel read_model(ContainerReader& reader, const ReadLimits& limits, Report& report) {
  // Enough for many threads, and little memory beside the tree.
  constexpr size_t batch_size = 32;
  Decoder decoder(read_first_chunk(reader));
  const int last_level = std::min(limits.level.value_or(deepest_level),
                                  decoder.model().level_under(limits.smallest_detail));
  std::vector<Chunk> batch;
  bool has_enough = false;
  for (size_t i = 1; i < reader.index().size() && !reader.cut_at(); ++i) {
    const ChunkLabel& label = reader.index()[i].label;
    if (label.optional) continue;
    if (chunk_kind(label.kind).empty()) {
      fail(Fault::unsupported, "chunk kind {} is unknown; use a newer aqp", label.kind);
    }
    has_enough = label.level > last_level;
    if (has_enough) break;
    if (std::optional<Bytes> payload = reader.read(i))
      batch.push_back({label, std::move(*payload)});
    if (batch.size() == batch_size) decoder.add(std::exchange(batch, {}));
  }
  decoder.add(batch);
  if (!has_enough && !reader.cut_at() && !decoder.is_complete()) {
    fail(Fault::corrupt, "the index lacks a part of the tree; the file is damaged");
  }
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
