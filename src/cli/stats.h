#pragma once

#include <string>

#include "base/report.h"

namespace aqp::cli {

// What --stats writes: the report's figures, its stage times and warnings, and the peak memory.
std::string stats_json(std::string_view tool, const Report& report, double total_seconds);

}  // namespace aqp::cli
