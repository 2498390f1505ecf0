// Gathers the many small writes of a format into blocks for a Sink.
#pragma once

#include <cstring>
#include <string_view>

#include "base/sink.h"

namespace aqp {

// Call flush() at the end: a destructor could not report a full disk.
class BlockWriter {
 public:
  explicit BlockWriter(Sink& sink) : sink_(sink), block_(block_size) {}

  template <class T>
    requires std::is_trivially_copyable_v<T>
  void put(const T& value) {
    if (block_size - used_ < sizeof value) flush();
    const size_t at = used_;
    std::memcpy(block_.data() + at, &value, sizeof value);
    used_ = at + sizeof value;
  }

  // Puts `prefix` before each of the values, faster than put() would.
  template <class T>
  void put_prefixed(uint8_t prefix, std::span<const T> values) {
    constexpr size_t size = 1 + sizeof(T);
    while (!values.empty()) {
      if (block_size - used_ < size) flush();
      const size_t count = std::min(values.size(), (block_size - used_) / size);
      uint8_t* const start = block_.data() + used_;
      for (size_t i = 0; i < count; ++i) {
        start[i * size] = prefix;
        std::memcpy(start + i * size + 1, &values[i], sizeof(T));
      }
      used_ += count * size;
      values = values.subspan(count);
    }
  }

  void append(ByteSpan bytes) {
    if (block_size - used_ < bytes.size()) flush();
    if (bytes.size() > block_size) return sink_.write(bytes);
    std::copy(bytes.begin(), bytes.end(), block_.data() + used_);
    used_ += bytes.size();
  }
  void append(std::string_view text) { append(as_bytes(text)); }

  void flush() {
    sink_.write(ByteSpan(block_).first(used_));
    used_ = 0;
  }

 private:
  static constexpr size_t block_size = 256 << 10;

  Sink& sink_;
  Bytes block_;
  size_t used_ = 0;
};

}  // namespace aqp
