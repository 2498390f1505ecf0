// Sorts more records than fit in memory into numbered bins.
#pragma once

#include <mutex>
#include <unordered_map>
#include <vector>

#include "base/spill.h"

namespace aqp::catp {

// Any thread may call it, and what comes out does not depend on their timing.
class Bins {
 public:
  // Records wait in at most `memory` bytes, so that small ones reach the spill many at a time.
  Bins(Spill& spill, uint64_t memory) : spill_(spill), memory_(memory) {}

  // No two records of a bin may have one rank.
  void put(uint64_t bin, uint64_t rank, ByteSpan record);
  // In the order of their ranks. The bin is left empty.
  std::vector<Bytes> take(uint64_t bin);
  // Those that are not empty, in no order.
  std::vector<uint64_t> filled() const;

 private:
  struct Bin {
    ByteWriter waiting;
    Spill::Handle last;  // each block ends with the handle of the one before
  };

  void flush();

  Spill& spill_;
  uint64_t memory_;
  mutable std::mutex mutex_;
  std::unordered_map<uint64_t, Bin> bins_;
  uint64_t waiting_bytes_ = 0;
};

}  // namespace aqp::catp
