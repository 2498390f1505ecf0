// What an .aqp holds, from its root and its index.
#pragma once

#include "container/reader.h"

namespace aqp {

void inspect_aqp(ContainerReader& reader, Report& facts);
std::string_view aqp_chunk_kind(uint32_t kind);

}  // namespace aqp
