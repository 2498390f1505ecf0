#include "cli/stats.h"

#include <sys/resource.h>

#include "base/json.h"
#include "base/parallel.h"
#include "base/version.h"

namespace aqp::cli {

std::string stats_json(std::string_view tool, const Report& report, double total_seconds) {
  Json json = {{"tool", tool}, {"version", version}, {"threads", thread_count()}};
  for (const auto& figure : report.figures()) {
    std::visit([&](const auto& value) { json[figure.first] = value; }, figure.second);
  }
  for (const auto& [stage, seconds] : report.stage_seconds()) json["seconds"][stage] = seconds;
  json["seconds"]["total"] = total_seconds;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  json["peak_memory_bytes"] = int64_t{usage.ru_maxrss} * 1024;
  json["warnings"] = report.warnings();
  return to_text(json);
}

}  // namespace aqp::cli
