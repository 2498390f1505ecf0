#pragma once

#include <memory>
#include <string>

#include "base/source.h"

namespace aqp {

// A file, a URL, or standard input for "-". Gzip is recognised by content and undone.
std::unique_ptr<Source> open_source(const std::string& path);
// The same, but gzip is left as the bytes that it is.
std::unique_ptr<Source> open_raw_source(const std::string& path);
// `source` itself, unless it is gzip.
std::unique_ptr<Source> undo_gzip(std::unique_ptr<Source> source);

// What a message calls it.
std::string source_name(const std::string& path);

}  // namespace aqp
