#include "container/writer.h"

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
Bytes make_head(const Container& container) {
  ByteWriter body;
  body.put(container.header.codec);
  body.put(container.header.version);
  put_source(body, container.header.source);
  body.varint(container.chunks.size());
  for (const auto& [label, payload] : container.chunks) {
    body.varint(uint64_t{label.kind} << 1 | label.optional);
    body.varint(uint64_t{label.part} << 5 | label.level);
    body.varint(payload.size());
  }

  ByteWriter head;
  head.put(container_magic);
  head.put(container_version);
  head.sized(body.view());
  return std::move(head).finish();
}

void write_checked(Sink& sink, ByteSpan bytes, uint32_t sum) {
  ByteWriter out;
  out.append(bytes);
  out.put(sum);
  sink.write(out.view());
}

}  // namespace

void write_container(const Container& container, Sink& sink) {
  const Bytes head = make_head(container);
  uint32_t seed = checksum(head);
  write_checked(sink, head, seed);
  // Each chunk has a seed of its own, so that it fails its check in another place or another file.
  for (const Chunk& chunk : container.chunks) {
    write_checked(sink, chunk.payload, checksum(chunk.payload, seed++));
  }
}

uint64_t file_size(const Container& container) {
  uint64_t size = make_head(container).size() + checksum_size;
  for (const Chunk& chunk : container.chunks) size += chunk.payload.size() + checksum_size;
  return size;
}

}  // namespace aqp
