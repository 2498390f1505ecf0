// The parallel loop. Work is cut into blocks that depend on the count alone, never on the number of
// threads, so that whatever is computed block by block is the same on every machine.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace aqp {

// Caps the threads of all later loops; 0 means one for each core.
void set_thread_count(unsigned threads);
unsigned thread_count();

// Calls body(begin, end) for [0, grain), [grain, 2 grain)... up to `count`, in any order.
// An exception from `body` reaches the caller.
void parallel_blocks(size_t count, size_t grain, const std::function<void(size_t, size_t)>& body);

// Calls body(i) for each i below `count`. Pass a `grain` of 1 where each call is long.
template <class Index, class Body>
void parallel_for(Index count, const Body& body, size_t grain = 1024) {
  parallel_blocks(static_cast<size_t>(count), grain, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) body(static_cast<Index>(i));
  });
}

// The sum of term(i) for each i below `count`, rounded the same way with any number of threads.
template <class Sum, class Index, class Term>
Sum parallel_sum(Index count, const Term& term, size_t grain = 4096) {
  std::vector<Sum> sums((static_cast<size_t>(count) + grain - 1) / grain);
  parallel_blocks(static_cast<size_t>(count), grain, [&](size_t begin, size_t end) {
    Sum sum{};
    for (size_t i = begin; i < end; ++i) sum += term(static_cast<Index>(i));
    sums[begin / grain] = sum;
  });
  Sum total{};
  for (const Sum& sum : sums) total += sum;
  return total;
}

// Runs both, side by side if there is a thread for each.
void parallel_invoke(const std::function<void()>& first, const std::function<void()>& second);

}  // namespace aqp
