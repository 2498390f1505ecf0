#include "base/parallel.h"

#include <algorithm>
#include <memory>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>

namespace aqp {
namespace {

std::unique_ptr<tbb::global_control> thread_cap;
unsigned requested_threads = 0;

}  // namespace

void set_thread_count(unsigned threads) {
  requested_threads = threads;
  thread_cap.reset();
  if (threads == 0) return;
  thread_cap =
      std::make_unique<tbb::global_control>(tbb::global_control::max_allowed_parallelism, threads);
}

unsigned thread_count() {
  return requested_threads != 0 ? requested_threads
                                : static_cast<unsigned>(tbb::info::default_concurrency());
}

void parallel_blocks(size_t count, size_t grain, const std::function<void(size_t, size_t)>& body) {
  const size_t blocks = (count + grain - 1) / grain;
  const auto run = [&](size_t block) { body(block * grain, std::min(count, (block + 1) * grain)); };
  if (blocks <= 1 || requested_threads == 1) {
    for (size_t block = 0; block < blocks; ++block) run(block);
  } else {
    tbb::parallel_for(size_t{0}, blocks, run);
  }
}

void parallel_invoke(const std::function<void()>& first, const std::function<void()>& second) {
  parallel_blocks(2, 1, [&](size_t which, size_t) { (which == 0 ? first : second)(); });
}

}  // namespace aqp
