#include "fuzz/reseal.h"

#include "base/checksum.h"
#include "base/deflate.h"
#include "container/head.h"
#include "io/numbers.h"
#include "support/faults.h"

namespace aqp::fuzz {
namespace {

// Puts the sum of `size` bytes from `first` after them, unless that is past the end.
bool seal(Bytes& bytes, uint64_t first, uint64_t size, uint32_t seed,
          std::endian order = std::endian::little) {
  if (first + size + checksum_size > bytes.size()) return false;
  uint32_t sum = checksum(ByteSpan(bytes).subspan(first, size), seed);
  if (order == std::endian::big) sum = __builtin_bswap32(sum);
  std::memcpy(&bytes[first + size], &sum, sizeof sum);
  return true;
}

void seal_pngs(Bytes& bytes) {
  constexpr std::string_view signature = "\x89PNG\r\n\x1a\n";
  for (size_t at = 0; (at = as_text(bytes).find(signature, at)) != std::string_view::npos;) {
    at += signature.size();
    for (bool is_last = false; !is_last && at + 8 <= bytes.size();) {
      const uint64_t size = load<uint32_t>(&bytes[at], std::endian::big);
      is_last = as_text(bytes).substr(at + 4, 4) == "IEND";
      if (!seal(bytes, at + 4, 4 + size, 0, std::endian::big)) break;
      at += 12 + size;
    }
  }
}

void seal_container(Bytes& bytes) {
  seal(bytes, 0, ContainerHead::size_from(bytes) - checksum_size, 0);
  MemorySource source(bytes);
  const ContainerHead head = ContainerHead::read(source);
  uint32_t seed = head.checksum;
  for (const IndexEntry& entry : head.index) seal(bytes, entry.offset, entry.size, seed++);
}

// As tunstall(5) has it.
void seal_frames(Bytes& bytes) {
  constexpr size_t header_size = 5, lengths_size = 6;
  uint32_t number = 0;
  for (size_t at = header_size; at + lengths_size < bytes.size();) {
    const size_t size = lengths_size + (load<uint32_t>(&bytes[at + 2]) >> 8);
    seal(bytes, at, size, number++);
    at += size + checksum_size;
  }
}

}  // namespace

Bytes reseal(ByteSpan bytes) {
  Bytes sealed(bytes.begin(), bytes.end());
  seal_pngs(sealed);
  if (as_text(bytes).starts_with("\x89TUN")) seal_frames(sealed);
  if (as_text(bytes).starts_with(as_text(container_magic))) {
    test::fault_of([&] { seal_container(sealed); });
  }
  return sealed;
}

// RFC 1952's frame, in place of RFC 1950's.
Bytes gzip(ByteSpan bytes) {
  const Bytes stream = deflate_bytes(bytes);
  ByteWriter out;
  out.put(std::array<uint8_t, 10>{0x1f, 0x8b, 8});
  out.append(ByteSpan(stream).subspan(2, stream.size() - 6));
  out.put(checksum(bytes));
  out.put(static_cast<uint32_t>(bytes.size()));
  return std::move(out).finish();
}

}  // namespace aqp::fuzz
