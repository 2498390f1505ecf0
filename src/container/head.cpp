#include "container/head.h"

#include <algorithm>

#include <glm/vector_relational.hpp>

#include "base/checksum.h"
#include "base/error.h"
#include "base/range_reader.h"

namespace aqp {
namespace {

constexpr uint64_t largest_file = uint64_t{1} << 60;  // keeps sums of sizes from overflowing
constexpr size_t longest_varint = 10;

// What comes before the head's body.
constexpr size_t longest_preamble = container_magic.size() + 1 + longest_varint;

// The first `count` bytes, without which nothing can be decoded.
ByteSpan first_of_head(ByteSpan bytes, uint64_t count) {
  if (bytes.size() < count) fail_cut_off_in_head(bytes.size());
  return bytes.first(static_cast<size_t>(count));
}

bool starts_container(ByteSpan start) {
  const size_t count = std::min(start.size(), container_magic.size());
  return count != 0 && std::equal(start.data(), start.data() + count, container_magic.begin());
}

SourceInfo get_source(ByteReader& in) {
  const auto flags = in.get<uint8_t>();
  if ((flags & ~(has_origin | box_in_doubles)) != 0) {
    fail(Fault::unsupported, "the header has unknown flags {:#x}; use a newer aqp", flags);
  }
  SourceInfo source;
  if ((flags & has_origin) != 0) source.origin = in.get<dvec3>();
  for (dvec3* corner : {&source.lo, &source.hi}) {
    *corner = (flags & box_in_doubles) != 0 ? in.get<dvec3>() : dvec3(in.get<vec3>());
  }
  source.vertices = in.varint();
  source.triangles = in.varint();

  if (!source.has_valid_box()) fail_damaged("the header's bounding box is not a box");
  return source;
}

// Bytes after the index are room to grow, and are passed over.
void parse_body(ByteReader body, ContainerHead& head) {
  head.header.codec = body.get<Codec>();
  head.header.version = body.get<uint8_t>();
  head.header.source = get_source(body);

  head.file_size = head.size;
  for (uint64_t left = body.varint(); left != 0; --left) {
    const uint32_t kind = body.varint_at_most(UINT32_MAX, "a chunk's kind");
    const uint64_t place = body.varint();
    const uint64_t size = body.varint();
    if (place >> 5 > UINT32_MAX || size > largest_file || head.file_size > largest_file) {
      fail_damaged("entry {} of the index is out of range", head.index.size());
    }
    const ChunkLabel label{kind >> 1, (kind & 1) != 0, static_cast<uint8_t>(place & 31),
                           static_cast<uint32_t>(place >> 5)};
    head.index.push_back({label, head.file_size, size});
    head.file_size += size + checksum_size;
  }
}

}  // namespace

bool is_container(Source& source) {
  return starts_container(source.peek(container_magic.size()));
}

void fail_unknown(Codec codec) {
  fail(Fault::unsupported, "codec {} is unknown; use a newer aqp", static_cast<int>(codec));
}

uint64_t ContainerHead::size_from(ByteSpan start) {
  if (!starts_container(start)) fail(Fault::unsupported, "not a file of one of aqp's codecs");
  ByteReader in(first_of_head(start, longest_preamble).subspan(container_magic.size()));
  if (const auto version = in.get<uint8_t>(); version != container_version) {
    fail(Fault::unsupported, "container version {} is unknown, and we read {}; use a newer aqp",
         version, container_version);
  }
  const uint64_t body_size = std::min(in.varint(), largest_file);
  return longest_preamble - in.remaining() + body_size + checksum_size;
}

ContainerHead ContainerHead::read(Source& source) {
  AQP_ASSERT(source.position() == 0);
  ContainerHead head;
  head.size = size_from(source.peek(longest_preamble));
  source.expect(std::array{ByteRange{0, head.size}});
  ByteReader whole(first_of_head(source.peek(head.size), head.size));
  const ByteSpan bytes = whole.take(head.size - checksum_size);
  head.checksum = whole.get<uint32_t>();
  if (aqp::checksum(bytes) != head.checksum) {
    fail(Fault::corrupt, "byte 0: the header fails its checksum; fetch or make the file again");
  }
  parse_body(ByteReader(ByteReader(bytes.subspan(container_magic.size() + 1)).sized()), head);
  source.consume(static_cast<size_t>(head.size));
  return head;
}

std::vector<uint32_t> ContainerHead::later_chunks(KindNamer name_of) const {
  std::vector<uint32_t> chunks;
  for (uint32_t chunk = 1; chunk < index.size(); ++chunk) {
    const ChunkLabel& label = index[chunk].label;
    if (!name_of(label.kind).empty()) {
      chunks.push_back(chunk);
    } else if (!label.optional) {
      fail(Fault::unsupported, "chunk kind {} is unknown; use a newer aqp", label.kind);
    }
  }
  return chunks;
}

bool ContainerHead::is_intact(size_t chunk, ByteSpan stored) const {
  ByteReader in(stored);
  const ByteSpan payload = in.take(stored.size() - checksum_size);
  return aqp::checksum(payload, checksum + static_cast<uint32_t>(chunk)) == in.get<uint32_t>();
}

void ContainerHead::fail_damaged(size_t chunk) const {
  fail(Fault::corrupt, "byte {}: chunk {} fails its checksum; fetch or make the file again",
       index[chunk].offset, chunk);
}

}  // namespace aqp
