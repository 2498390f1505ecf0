// Bytes that arrive in order, from wherever: readers are written once for files, pipes and memory.
#pragma once

#include <cstdint>
#include <string>

#include "base/bytes.h"

namespace aqp {

struct ByteRange {
  uint64_t begin = 0;
  uint64_t end = 0;

  uint64_t size() const { return end - begin; }
};

class Source {
 public:
  explicit Source(std::string name) : name_(std::move(name)) {}
  virtual ~Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;

  // What an error calls it.
  const std::string& name() const { return name_; }
  // The number of bytes consumed.
  uint64_t position() const { return position_; }
  // The same, as they are stored: fewer if they are compressed.
  virtual uint64_t stored_bytes() const { return position_; }
  // At least this many bytes are still to come: enough to bear out a count before reserving for it.
  uint64_t known_remaining() const { return window_.size() + known_unread(); }

  // The next `count` bytes or more, without consuming them; fewer only at the end. Valid until the
  // next call that reads. Memory grows with the bytes that really come, so `count` may be a number
  // from a file that nothing has borne out yet.
  ByteSpan peek(uint64_t count) {
    if (window_.size() < count) refill(count);
    return window_;
  }

  // Consumes bytes that peek() has shown.
  void consume(size_t count) {
    window_ = window_.subspan(count);
    position_ += count;
  }

  // Consumes up to `count` bytes unseen, and says how many there were.
  uint64_t skip(uint64_t count);
  bool at_end() { return peek(1).empty(); }
  // Consumes all that is left. Valid as long as the source.
  ByteSpan take_rest();

  // Says that these will be read next, in order, and what lies between them skipped. A source that
  // is far away then fetches them together, and nothing else.
  virtual void expect(std::span<const ByteRange> /*ranges*/) {}

 protected:
  // Waits for at least one byte, and returns how many it stored; 0 at the end.
  virtual size_t read_some(std::span<uint8_t> into) = 0;
  // Passes over up to `count` bytes without reading them, if it can; returns how many.
  virtual uint64_t seek_forward(uint64_t /*count*/) { return 0; }
  // How many bytes read_some() is sure to give yet.
  virtual uint64_t known_unread() const { return 0; }
  // For a source that is all in memory already: nothing is then read or copied.
  void set_contents(ByteSpan contents);

 private:
  void refill(uint64_t count);

  std::string name_;
  Bytes buffer_;
  ByteSpan window_;  // read, but not yet consumed
  uint64_t position_ = 0;
  bool ended_ = false;
};

// Does not own `bytes`.
class MemorySource final : public Source {
 public:
  explicit MemorySource(ByteSpan bytes, std::string name = "memory") : Source(std::move(name)) {
    set_contents(bytes);
  }

 private:
  size_t read_some(std::span<uint8_t> /*into*/) override { return 0; }
};

}  // namespace aqp
