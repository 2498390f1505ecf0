#include "container/reader.h"

#include <algorithm>

#include <glm/vector_relational.hpp>

#include "base/checksum.h"
#include "base/error.h"

namespace aqp {
namespace {

constexpr uint64_t largest_file = uint64_t{1} << 60;  // keeps sums of sizes from overflowing
constexpr size_t longest_varint = 10;

// The first `count` bytes, without which nothing can be decoded.
ByteSpan peek_head(Source& source, uint64_t count) {
  const ByteSpan bytes = source.peek(count);
  if (bytes.size() < count) {
    fail(Fault::cut_off,
         "byte {}: cut off inside the header; even --partial needs more of the file", bytes.size());
  }
  return bytes.first(static_cast<size_t>(count));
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

  const vec3 reach(glm::abs(source.lo) + glm::abs(source.hi));
  const bool finite = std::isfinite(glm::length(source.origin) + reach.x + reach.y + reach.z);
  if (!finite || !glm::all(glm::lessThanEqual(source.lo, source.hi))) {
    fail(Fault::corrupt, "the header's bounding box is not a box; the file is damaged");
  }
  return source;
}

}  // namespace

bool is_container(Source& source) {
  const ByteSpan start = source.peek(container_magic.size());
  const size_t count = std::min(start.size(), container_magic.size());
  return count != 0 && std::equal(start.data(), start.data() + count, container_magic.begin());
}

ContainerReader::ContainerReader(Source& source, bool partial)
    : source_(source), partial_(partial) {
  AQP_ASSERT(source.position() == 0);
  if (!is_container(source)) fail(Fault::unsupported, "not a file of one of aqp's codecs");
  const ByteSpan start = peek_head(source, container_magic.size() + 1 + longest_varint);
  ByteReader in(start.subspan(container_magic.size()));
  if (const auto version = in.get<uint8_t>(); version != container_version) {
    fail(Fault::unsupported, "container version {} is unknown, and we read {}; use a newer aqp",
         version, container_version);
  }
  const uint64_t body_size = std::min(in.varint(), largest_file);
  const size_t body_start = start.size() - in.remaining();

  head_size_ = body_start + body_size + checksum_size;
  ByteReader whole(peek_head(source, head_size_));
  const ByteSpan head = whole.take(head_size_ - checksum_size);
  head_checksum_ = whole.get<uint32_t>();
  if (checksum(head) != head_checksum_) {
    fail(Fault::corrupt, "byte 0: the header fails its checksum; fetch or make the file again");
  }
  parse_head(ByteReader(head.subspan(body_start)));
  source.consume(static_cast<size_t>(head_size_));
}

// Bytes after the index are room to grow, and are passed over.
void ContainerReader::parse_head(ByteReader body) {
  header_.codec = body.get<Codec>();
  header_.version = body.get<uint8_t>();
  header_.source = get_source(body);

  file_size_ = head_size_;
  for (uint64_t left = body.varint(); left != 0; --left) {
    const uint32_t kind = body.varint_at_most(UINT32_MAX, "a chunk's kind");
    const uint64_t place = body.varint();
    const uint64_t size = body.varint();
    if (place >> 5 > UINT32_MAX || size > largest_file || file_size_ > largest_file) {
      fail(Fault::corrupt, "entry {} of the index is out of range; the file is damaged",
           index_.size());
    }
    const ChunkLabel label{kind >> 1, (kind & 1) != 0, static_cast<uint8_t>(place & 31),
                           static_cast<uint32_t>(place >> 5)};
    index_.push_back({label, file_size_, size});
    file_size_ += size + checksum_size;
  }
}

std::optional<Bytes> ContainerReader::read(size_t chunk) {
  if (cut_at_) return std::nullopt;
  const IndexEntry& entry = index_.at(chunk);
  AQP_ASSERT(chunk >= next_chunk_);
  const uint64_t needed = entry.size + checksum_size;
  ByteSpan bytes;
  try {
    source_.skip(entry.offset - source_.position());
    bytes = source_.peek(needed);
  } catch (const Error& error) {
    if (error.fault() != Fault::cut_off) throw;  // else the cut is in a wrapper, such as gzip
  }
  if (bytes.size() < needed) {
    cut_at_ = source_.position() + bytes.size();
    if (partial_) return std::nullopt;
    fail(Fault::cut_off,
         "byte {}: cut off, of {} bytes; --partial decodes the chunks that are there", *cut_at_,
         file_size_);
  }

  ByteReader in(bytes);
  const ByteSpan payload = in.take(entry.size);
  if (checksum(payload, head_checksum_ + static_cast<uint32_t>(chunk)) != in.get<uint32_t>()) {
    fail(Fault::corrupt, "byte {}: chunk {} fails its checksum; fetch or make the file again",
         entry.offset, chunk);
  }
  Bytes copy(payload.begin(), payload.end());
  source_.consume(static_cast<size_t>(needed));
  next_chunk_ = chunk + 1;
  return copy;
}

Bytes ContainerReader::read_first() {
  std::optional<Bytes> payload = read(0);
  if (!payload) {
    fail(Fault::cut_off, "byte {}: cut off in the first chunk; even --partial needs {} bytes",
         *cut_at_, index_[0].offset + index_[0].size + checksum_size);
  }
  return std::move(*payload);
}

void ContainerReader::pass_rest() {
  source_.skip(file_size_ - source_.position());
  next_chunk_ = index_.size();
}

void ContainerReader::finish(Report& report, bool stops_early) {
  if (!stops_early && next_chunk_ < index_.size()) read(index_.size() - 1);
  if (cut_at_) {
    report.note("the file ends at byte {} of {}", *cut_at_, file_size_);
  } else if (source_.position() == file_size_ && !source_.at_end()) {
    report.loss("ignored what follows the end of the model, at byte {}", file_size_);
  }
}

}  // namespace aqp
