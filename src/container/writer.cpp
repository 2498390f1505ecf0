#include "container/writer.h"

#include <utility>

#include "base/checksum.h"

namespace aqp {
namespace {

void put_source(ByteWriter& out, const SourceInfo& source) {
  const bool moved = source.origin != dvec3(0);
  const bool wide = dvec3(vec3(source.lo)) != source.lo || dvec3(vec3(source.hi)) != source.hi;
  out.put(static_cast<uint8_t>((moved ? has_origin : 0) | (wide ? box_in_doubles : 0)));
  if (moved) out.put(source.origin);
  for (const dvec3& corner : {source.lo, source.hi}) {
    if (wide) {
      out.put(corner);
    } else {
      out.put(vec3(corner));
    }
  }
  out.varint(source.vertices);
  out.varint(source.triangles);
}

// All but its checksum.
Bytes make_head(const Header& header, std::span<const PlannedChunk> chunks) {
  ByteWriter body;
  body.put(header.codec);
  body.put(header.version);
  put_source(body, header.source);
  body.varint(chunks.size());
  for (const auto& [label, size] : chunks) {
    body.varint(uint64_t{label.kind} << 1 | label.optional);
    body.varint(uint64_t{label.part} << 5 | label.level);
    body.varint(size);
  }

  ByteWriter head;
  head.put(container_magic);
  head.put(container_version);
  head.sized(body.view());
  return std::move(head).finish();
}

std::vector<PlannedChunk> plan(const Container& container) {
  std::vector<PlannedChunk> chunks;
  chunks.reserve(container.chunks.size());
  for (const auto& [label, payload] : container.chunks) chunks.push_back({label, payload.size()});
  return chunks;
}

void write_checked(Sink& sink, Bytes bytes, uint32_t sum) {
  // One write will do for a small chunk. A large one would be copied to make room.
  constexpr size_t large = 1 << 16;
  if (bytes.size() > large) sink.write(std::exchange(bytes, {}));
  bytes.resize(bytes.size() + checksum_size);
  std::memcpy(&bytes[bytes.size() - checksum_size], &sum, checksum_size);
  sink.write(bytes);
}

}  // namespace

void write_container(const Header& header, std::span<const PlannedChunk> chunks,
                     const std::function<Bytes(size_t chunk)>& payload_of, Sink& sink) {
  const Bytes head = make_head(header, chunks);
  uint32_t seed = checksum(head);
  write_checked(sink, head, seed);
  // Each chunk has a seed of its own, so that it fails its check in another place or another file.
  for (size_t chunk = 0; chunk < chunks.size(); ++chunk) {
    Bytes payload = payload_of(chunk);
    const uint32_t sum = checksum(payload, seed++);
    write_checked(sink, std::move(payload), sum);
  }
}

void write_container(const Container& container, Sink& sink) {
  const auto payload_of = [&](size_t chunk) { return container.chunks[chunk].payload; };
  write_container(container.header, plan(container), payload_of, sink);
}

Bytes to_bytes(const Container& container) {
  MemorySink sink;
  write_container(container, sink);
  return std::move(sink).finish();
}

uint64_t file_size(const Container& container) {
  uint64_t size = make_head(container.header, plan(container)).size() + checksum_size;
  for (const Chunk& chunk : container.chunks) size += chunk.payload.size() + checksum_size;
  return size;
}

}  // namespace aqp
