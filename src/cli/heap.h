// The C library's heap, set up for a short run over large arrays.
#pragma once

#include <cstdint>

namespace aqp::cli {

// Call it once, before the work.
void prepare_heap();

// What the heap keeps of freed memory is resident too, so its slack must follow a bound in bytes.
void bound_heap(uint64_t memory);

}  // namespace aqp::cli
