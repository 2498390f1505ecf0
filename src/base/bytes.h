// Little-endian numbers and varints, to and from memory. The reader never leaves its span.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <type_traits>
#include <vector>

namespace aqp {

static_assert(std::endian::native == std::endian::little, "numbers are stored as they lie");

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

inline ByteSpan as_bytes(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

inline std::string_view as_text(ByteSpan bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

template <class Values>
ByteSpan bytes_of(const Values& values) {
  return {reinterpret_cast<const uint8_t*>(values.data()), std::span(values).size_bytes()};
}

// Appends the values that lie in `bytes`, and returns them.
template <class T>
std::span<T> append_bytes(std::vector<T>& values, ByteSpan bytes) {
  const size_t before = values.size();
  values.resize(before + bytes.size() / sizeof(T));
  const std::span<T> added = std::span(values).subspan(before);
  if (!added.empty())
    std::memcpy(static_cast<void*>(added.data()), bytes.data(), added.size_bytes());
  return added;
}

// Throws Fault::corrupt on reading past the end: its spans are records of a known length.
class ByteReader {
 public:
  explicit ByteReader(ByteSpan bytes) : rest_(bytes) {}

  size_t remaining() const { return rest_.size(); }
  ByteSpan take(uint64_t count);
  ByteSpan take_rest() { return take(rest_.size()); }

  template <class T>
    requires std::is_trivially_copyable_v<T>
  T get() {
    T value;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  template <class T>
  std::vector<T> get_array(uint32_t count) {
    std::vector<T> values;
    append_bytes(values, take(uint64_t{count} * sizeof(T)));
    return values;
  }

  // Seven bits to a byte, lowest first; the top bit says that more follow.
  uint64_t varint();
  // A varint that must not exceed `most`; `what` names it in the error.
  uint32_t varint_at_most(uint32_t most, std::string_view what);
  // Bytes preceded by their count as a varint.
  ByteSpan sized() { return take(varint()); }

 private:
  ByteSpan rest_;
};

class ByteWriter {
 public:
  size_t size() const { return bytes_.size(); }
  ByteSpan view() const { return bytes_; }
  Bytes finish() && { return std::move(bytes_); }

  void append(ByteSpan bytes);

  template <class T>
    requires std::is_trivially_copyable_v<T>
  void put(const T& value) {
    append({reinterpret_cast<const uint8_t*>(&value), sizeof value});
  }

  void varint(uint64_t value);
  void sized(ByteSpan bytes);

 private:
  Bytes bytes_;
};

}  // namespace aqp
