#pragma once

#include <string>

namespace aqp {

// Any bytes as the text of an element or an attribute.
std::string xml_text(const std::string& raw);

}  // namespace aqp
