#include "io/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "io/decimals.h"

namespace aqp {
namespace {

bool parse_c_number(std::string_view word, double& value) {
  const char* const end = word.data() + word.size();
  const auto [stop, code] = std::from_chars(word.data(), end, value);
  if (stop != end || code == std::errc::invalid_argument) return false;
  if (code == std::errc::result_out_of_range) {
    value = word.find('-', 1) == word.npos ? std::numeric_limits<double>::infinity() : 0;
  }
  return true;
}

bool parse_foreign_number(std::string_view word, double& value) {
  std::string plain = lower_case(word.starts_with('+') ? word.substr(1) : word);
  std::replace(plain.begin(), plain.end(), ',', '.');
  if (plain.starts_with("1.#") || plain.starts_with("-1.#")) {  // Microsoft's 1.#QNAN, -1.#IND
    value = std::numeric_limits<double>::quiet_NaN();
    return true;
  }
  std::replace(plain.begin(), plain.end(), 'd', 'e');
  return parse_c_number(plain, value);
}

// Looks a short way at a time, or a file with only CRs would be searched to its end for each line.
size_t find_line_end(std::string_view text, size_t from) {
  constexpr size_t stretch = 256;
  for (; from < text.size(); from += stretch) {
    const std::string_view part = text.substr(from, stretch);
    const size_t feed = part.find('\n');
    const size_t end = std::min(feed, part.substr(0, feed).find('\r'));
    if (end != part.npos) return from + end;
  }
  return text.npos;
}

}  // namespace

bool take_number(std::string_view& text, double& value) {
  text = trim_front(text);
  if (take_plain_decimal(text, value)) return true;
  std::string_view rest = text;
  const std::string_view word = take_word(rest);
  if (word.empty() || !(parse_c_number(word, value) || parse_foreign_number(word, value))) {
    return false;
  }
  text = rest;
  return true;
}

std::optional<double> to_number(std::string_view text) {
  double value = 0;
  if (!take_number(text, value) || !trim_front(text).empty()) return {};
  return value;
}

bool float_holds(double value) {
  const double rounded = static_cast<float>(value);
  if (rounded == value || std::isnan(value)) return true;
  std::array<char, 32> wanted{};
  std::array<char, 32> got{};
  char* const end =
      std::to_chars(wanted.begin(), wanted.end(), value, std::chars_format::scientific).ptr;
  const auto digits = std::count_if(wanted.begin(), std::find(wanted.begin(), end, 'e'), is_digit);
  std::to_chars(got.begin(), got.end(), rounded, std::chars_format::scientific,
                static_cast<int>(digits) - 1);
  return wanted == got;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string quote(std::string_view text) {
  constexpr size_t longest = 80;
  std::string shown(text.substr(0, longest));
  for (char& c : shown) {
    if ((is_space(c) && c != ' ') || c == '\x7f') c = '?';
  }
  return fmt::format("'{}{}'", shown, text.size() > longest ? "..." : "");
}

void LineReader::finish_line_end() {
  if (std::exchange(ended_at_return_, false) && as_text(source_.peek(1)).starts_with('\n'))
    source_.consume(1);
}

bool LineReader::next(std::string_view& line) {
  finish_line_end();
  std::string_view text = as_text(source_.peek(1));
  if (text.empty()) return false;
  size_t searched = 0;
  size_t end = 0;
  while ((end = find_line_end(text, searched)) == text.npos && searched < text.size()) {
    searched = text.size();
    text = as_text(source_.peek(searched + 1));
  }
  line = text.substr(0, end);
  ended_at_return_ = end != text.npos && text[end] == '\r';
  source_.consume(end == text.npos ? text.size() : end + 1);
  ++number_;
  return true;
}

bool LineReader::next_filled(std::string_view& line, std::optional<char> comment) {
  while (next(line)) {
    line = trim(comment ? line.substr(0, line.find(*comment)) : line);
    if (!line.empty()) return true;
  }
  return false;
}

void report_trailing_data(Source& source, Report& report) {
  for (ByteSpan rest; !(rest = source.peek(1)).empty(); source.consume(rest.size())) {
    if (trim_front(as_text(rest)).empty()) continue;
    report.loss("ignored what follows the last record; the header's counts may be too low");
    return;
  }
}

void LineReader::fail_for_number(std::string_view text) const {
  const std::string word(take_word(text));
  if (!word.empty()) fail(Fault::corrupt, "{} is not a number; mend the line", quote(word));
  if (source_.at_end()) fail(Fault::cut_off, "the file ends early; {}", remedy::copy_again);
  fail(Fault::corrupt, "too few numbers; mend the line");
}

}  // namespace aqp
