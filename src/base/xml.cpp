#include "base/xml.h"

#include <fmt/core.h>

#include "base/json.h"

namespace aqp {

std::string xml_text(const std::string& raw) {
  // By way of JSON, which replaces what is not UTF-8.
  const std::string valid = Json::parse(to_text(raw));
  std::string text;
  for (const char c : valid) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      text += fmt::format("&#{};", int{c});
    } else {
      text += static_cast<unsigned char>(c) < ' ' ? '?' : c;  // XML has no way to write these
    }
  }
  return text;
}

}  // namespace aqp
