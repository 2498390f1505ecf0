// With glibc's defaults, up to two thirds of a tool's time go to page faults.
#include "cli/heap.h"

#include <algorithm>
#include <cstdlib>

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

namespace aqp::cli {

#ifdef __GLIBC__
namespace {

constexpr int largest_reused = 32 << 20;  // the most that glibc allows
constexpr int most_kept_free = 4 * largest_reused;

// A stage frees large arrays, and the next takes as many. They need not go to the kernel and back.
void reuse_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, largest_reused);
  mallopt(M_TRIM_THRESHOLD, most_kept_free);
}

// The heap grows at once, by addresses that take no memory until they are used, and then each
// fault brings two megabytes. glibc offers the same only through the environment.
void start_with_huge_pages() {
  constexpr uintptr_t huge_page = 2 << 20;
  constexpr int usual_top_pad = 128 << 10;
  constexpr size_t headers = 64;  // of glibc's chunks
  char* const old_end = static_cast<char*>(sbrk(0));
  const size_t gap = huge_page - reinterpret_cast<uintptr_t>(old_end) % huge_page;
  mallopt(M_TOP_PAD, most_kept_free - largest_reused / 2);
  // It fills the way to the first huge page, and is never used.
  [[maybe_unused]] static void* volatile filler = std::malloc(mallinfo2().keepcost + gap - headers);
  mallopt(M_TOP_PAD, usual_top_pad);
  // It has not moved if another allocator is in use, or if addresses are limited.
  const auto growth = static_cast<size_t>(static_cast<char*>(sbrk(0)) - old_end);
  if (growth > gap) madvise(old_end + gap, growth - gap, MADV_HUGEPAGE);
}

}  // namespace
#endif

void prepare_heap() {
#ifdef __GLIBC__
  reuse_freed_memory();
  start_with_huge_pages();
#endif
}

void bound_heap([[maybe_unused]] uint64_t memory) {
#ifdef __GLIBC__
  if (const uint64_t largest = memory / 64; largest < largest_reused) {
    mallopt(M_MMAP_THRESHOLD, static_cast<int>(largest));
    mallopt(M_TRIM_THRESHOLD, static_cast<int>(2 * largest));
  }
  // What one arena has freed, no other can use, and a Spill's heap wanders between the threads.
  constexpr uint64_t memory_for_an_arena = 512 << 20;
  mallopt(M_ARENA_MAX, static_cast<int>(std::max<uint64_t>(memory / memory_for_an_arena, 1)));
#endif
}

}  // namespace aqp::cli
