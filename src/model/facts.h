// What a file holds, for aqp-info.
#pragma once

#include <string>

#include "model/model.h"

namespace aqp {

struct FactsOptions {
  bool json = false;
  bool chunks = false;  // list them
};

// Reads all of the file, checking every checksum that it has, and describes it.
std::string list_facts(Source& source, const OpenOptions& open, const FactsOptions& options,
                       Report& report);

}  // namespace aqp
