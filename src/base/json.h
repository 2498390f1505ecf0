// JSON output. Include it only where JSON is written: the library behind it is slow to compile.
#pragma once

#include <string>

#include <nlohmann/json.hpp>

namespace aqp {

using Json = nlohmann::ordered_json;

// Bytes that are not UTF-8, as a file's name may have, become U+FFFD; NaN and infinity become null.
inline std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace aqp
