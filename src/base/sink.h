// Where bytes go, in order.
#pragma once

#include <string_view>

#include "base/bytes.h"

namespace aqp {

class Sink {
 public:
  Sink() = default;
  virtual ~Sink() = default;
  Sink(const Sink&) = delete;
  Sink& operator=(const Sink&) = delete;

  // Takes all of it or throws. Nothing is buffered, so write in blocks of many kilobytes.
  void write(ByteSpan bytes) {
    write_all(bytes);
    written_ += bytes.size();
  }
  void write(std::string_view text) { write(as_bytes(text)); }

  uint64_t written() const { return written_; }

 private:
  virtual void write_all(ByteSpan bytes) = 0;

  uint64_t written_ = 0;
};

class MemorySink final : public Sink {
 public:
  ByteSpan bytes() const { return writer_.view(); }
  Bytes finish() && { return std::move(writer_).finish(); }

 private:
  void write_all(ByteSpan bytes) override { writer_.append(bytes); }

  ByteWriter writer_;
};

}  // namespace aqp
