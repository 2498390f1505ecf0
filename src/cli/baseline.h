#pragma once

#include "base/json.h"
#include "base/source.h"

namespace aqp::cli {

// What an earlier aqp-compare --json wrote. Throws Fault::corrupt unless it is a JSON object.
Json read_baseline(Source& source);

}  // namespace aqp::cli
