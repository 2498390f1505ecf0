// Tells formats apart by their first bytes, so that pipes and misnamed files work.
#pragma once

#include <string_view>

#include "base/source.h"

namespace aqp {

// The name of a format that we read; "xyz" for any text that is nothing else. Consumes nothing.
// Fails for anything else, naming the format if it is a known one.
std::string_view recognize_format(Source& source);

// STL has no magic number, and a binary one may start with "solid" as the text form does.
bool is_binary_stl(Source& source);

}  // namespace aqp
