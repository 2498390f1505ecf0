// Room for more than fits in memory.
#pragma once

#include <cstdint>
#include <memory>

#include "base/bytes.h"

namespace aqp {

// Keeps strings of bytes: on the heap up to a bound, and beyond it in a nameless file in TMPDIR,
// which nothing can leave behind. Any thread may call it. Trouble with the file is Fault::io.
class Spill {
 public:
  // Its id depends on the threads' timing, so it must decide nothing.
  struct Handle {
    uint64_t id = 0;
    uint64_t size = 0;
  };

  explicit Spill(uint64_t memory);
  ~Spill();
  Spill(const Spill&) = delete;
  Spill& operator=(const Spill&) = delete;

  Handle put(Bytes bytes);
  Bytes get(const Handle& handle) const;
  // Also frees its room.
  Bytes take(const Handle& handle);
  // Frees its room unread.
  void drop(const Handle& handle);

  // The most that the file has held.
  uint64_t peak_spilled() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace aqp
