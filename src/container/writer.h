#pragma once

#include "base/sink.h"
#include "container/container.h"

namespace aqp {

void write_container(const Container& container, Sink& sink);

// What write_container would write.
uint64_t file_size(const Container& container);

}  // namespace aqp
