// What aqp-info prints.
#pragma once

#include <string>

#include "model/model.h"

namespace aqp::cli {

struct FactsOptions {
  bool json = false;
  bool chunks = false;  // list them
};

// Those of gather_facts(), as JSON or for people.
std::string list_facts(Source& source, const OpenOptions& open, const FactsOptions& options,
                       Report& report);

}  // namespace aqp::cli
