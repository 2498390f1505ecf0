// The room that a build out of core works in.
#pragma once

#include <algorithm>
#include <atomic>

#include "base/parallel.h"
#include "base/spill.h"

namespace aqp {

// Neither bound changes a byte of the result.
struct Workshop {
  Spill& spill;
  uint64_t memory;  // for all tasks that run at one time

  // Calls task(i) for each i below `count`, on as many threads as there is room for, and on one
  // at least.
  template <class Task>
  void for_each(size_t count, uint64_t task_memory, const Task& task) const {
    const uint64_t workers = std::clamp<uint64_t>(memory / task_memory, 1, thread_count());
    std::atomic<size_t> next = 0;
    const auto work = [&](uint64_t) {
      for (size_t i = next++; i < count; i = next++) task(i);
    };
    parallel_for(std::min<uint64_t>(workers, count), work, 1);
  }
};

}  // namespace aqp
