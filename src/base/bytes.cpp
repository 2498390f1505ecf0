#include "base/bytes.h"

#include "base/error.h"

namespace aqp {

ByteSpan ByteReader::take(uint64_t count) {
  if (count > rest_.size()) {
    fail_damaged("a record needs {} bytes where {} are left", count, rest_.size());
  }
  const ByteSpan taken = rest_.first(static_cast<size_t>(count));
  rest_ = rest_.subspan(taken.size());
  return taken;
}

uint64_t ByteReader::varint() {
  uint64_t value = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const auto byte = get<uint8_t>();
    if (shift == 63 && byte > 1) break;
    value |= uint64_t{byte & 0x7Fu} << shift;
    if (byte < 0x80) return value;
  }
  fail_damaged("a number has more than 64 bits");
}

uint32_t ByteReader::varint_at_most(uint32_t most, std::string_view what) {
  const uint64_t value = varint();
  if (value > most) fail_damaged("{} is {}, and can be at most {}", what, value, most);
  return static_cast<uint32_t>(value);
}

void ByteWriter::append(ByteSpan bytes) {
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
}

void ByteWriter::varint(uint64_t value) {
  for (; value >= 0x80; value >>= 7) bytes_.push_back(static_cast<uint8_t>(value | 0x80));
  bytes_.push_back(static_cast<uint8_t>(value));
}

void ByteWriter::sized(ByteSpan bytes) {
  varint(bytes.size());
  append(bytes);
}

}  // namespace aqp
