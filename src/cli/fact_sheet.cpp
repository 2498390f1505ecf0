#include "cli/fact_sheet.h"

#include <algorithm>

#include "model/facts.h"

namespace aqp::cli {
namespace {

// `digits` are those of a number with a fraction.
std::string fact_text(const Json& value, int digits = 6) {
  if (value.is_number_float()) return fmt::format("{:.{}g}", value.get<double>(), digits);
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (value.is_string()) {
    auto text = value.get<std::string>();
    std::replace_if(
        text.begin(), text.end(), [](unsigned char c) { return c < ' '; }, '?');
    return text;
  }
  if (!value.is_array()) return value.dump();
  std::string list;
  for (const Json& item : value) list += (list.empty() ? "" : ", ") + fact_text(item, 11);
  return list.empty() ? "none" : list;
}

std::string as_lines(const Json& facts) {
  std::string text;
  for (const auto& [key, value] : facts.items()) {
    if (key == "chunks") continue;
    std::string label = key;
    std::replace(label.begin(), label.end(), '_', ' ');
    text += fmt::format("{:<25} {}\n", label, fact_text(value));
  }
  if (!facts.contains("chunks")) return text;
  text += '\n';
  for (const auto& column : facts["chunks"][0].items()) text += fmt::format("{:>12}", column.key());
  for (const Json& chunk : facts["chunks"]) {
    text += '\n';
    for (const Json& cell : chunk) text += fmt::format("{:>12}", fact_text(cell));
  }
  return text + '\n';
}

}  // namespace

std::string list_facts(Source& source, const OpenOptions& open, const FactsOptions& options,
                       Report& report) {
  const Json facts = gather_facts(source, open, options.chunks, report);
  return options.json ? to_text(facts) : as_lines(facts);
}

}  // namespace aqp::cli
