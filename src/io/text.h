// Lines, words and numbers of the text formats, whatever the line ends and the writer's locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/error.h"
#include "base/report.h"
#include "base/source.h"
#include "base/vectors.h"

namespace aqp {

// How the readers' errors end.
namespace remedy {
inline constexpr std::string_view copy_again = "copy or export it again";
inline constexpr std::string_view export_again = "export the file again";
inline constexpr std::string_view find_side_file = "put it beside the model, or use --base";
}  // namespace remedy

// Of a table, or of a PLY element. Some work on each row is for all of them, however short it is.
inline constexpr size_t most_columns = 4096;

// Control characters count as spaces: files end in NULs and in DOS's Ctrl-Z.
constexpr bool is_space(char c) {
  return static_cast<unsigned char>(c) <= ' ';
}

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline std::string_view trim_front(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  return text;
}

inline std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return trim_front(text);
}

// Without spaces, or double quotes, around it.
inline std::string_view unquote(std::string_view text) {
  text = trim(text);
  const bool is_quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

// Removes the first word from `text` and returns it; empty if there is none.
inline std::string_view take_word(std::string_view& text) {
  text = trim_front(text);
  size_t length = 0;
  while (length < text.size() && !is_space(text[length])) ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  return word;
}

// If the first word of `text` is a number, removes it and returns true. A decimal comma, a plus
// sign, Fortran's 1D3, and every C library's spelling of NaN and infinity are numbers.
bool take_number(std::string_view& text, double& value);
// All of `text`, but for spaces around it, as such a number.
std::optional<double> to_number(std::string_view text);

// Whether the nearest float, printed with as many digits as `value` needs, gives `value` back.
bool float_holds(double value);

std::string lower_case(std::string_view text);
// Text from a file, made fit for a one-line message: shortened, printable, and in quotes.
std::string quote(std::string_view text);

// For a reader that has all that a header counted: reports anything but padding as a loss.
void report_trailing_data(Source& source, Report& report);

// Reads lines that end in LF, CR LF or CR.
class LineReader {
 public:
  explicit LineReader(Source& source) : source_(source) {}

  // The next line without its end, valid until the source is next read; false after the last.
  bool next(std::string_view& line);
  // The same, for the next line that holds more than spaces and a comment, which is cut off.
  bool next_filled(std::string_view& line, std::optional<char> comment = {});
  // A short cut past the search for line ends. Offers take(text, number) all the text that is at
  // hand, from the start of a line. It removes that line with its LF and returns true, or declines,
  // which ends this.
  template <class Take>
  void skim(const Take& take) {
    finish_line_end();
    const std::string_view all = as_text(source_.peek(1));
    std::string_view rest = all;
    for (std::string_view text = rest; take(text, number_ + 1); rest = text) ++number_;
    source_.consume(all.size() - rest.size());
  }
  // Of the line last read, from 1.
  uint64_t number() const { return number_; }
  // Whether that line ended at a CR. An LF after it is still in the source.
  bool ended_at_return() const { return ended_at_return_; }

  // The first word of `text` as a number, or an error that says what is there instead.
  double number_from(std::string_view& text) const {
    double value = 0;
    if (!take_number(text, value)) fail_for_number(text);
    return value;
  }

  dvec3 point_from(std::string_view& text) const {
    return dvec3{number_from(text), number_from(text), number_from(text)};  // braces fix the order
  }

  template <class... Args>
  [[noreturn]] void fail(Fault fault, fmt::format_string<Args...> format, Args&&... args) const {
    aqp::fail(fault, "line {}: {}", number_, fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  void finish_line_end();
  [[noreturn]] void fail_for_number(std::string_view text) const;

  Source& source_;
  uint64_t number_ = 0;
  bool ended_at_return_ = false;
};

}  // namespace aqp
