// What a file holds, for aqp-info.
#pragma once

#include "base/json.h"
#include "model/model.h"

namespace aqp {

// Reads all of the file, checking every checksum that it has, and describes it.
Json gather_facts(Source& source, const OpenOptions& open, bool list_chunks, Report& report);

}  // namespace aqp
