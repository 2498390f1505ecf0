// Lines of words and numbers, each number with the fewest digits that give it back.
#pragma once

#include <array>
#include <charconv>
#include <utility>

#include "base/vectors.h"
#include "io/block_writer.h"

namespace aqp {

class TextWriter {
 public:
  // Call flush() at the end.
  TextWriter(Sink& sink, const dvec3& origin) : out_(sink), origin_(origin) {}

  // Each of these puts a space before itself, unless it starts the line.
  TextWriter& word(std::string_view text) {
    if (!std::exchange(at_line_start_, false)) out_.put(' ');
    out_.append(text);
    return *this;
  }

  template <class Number>
  TextWriter& number(Number value) {
    std::array<char, 32> digits;
    return word({digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr});
  }

  template <int size, class Number>
  TextWriter& numbers(const glm::vec<size, Number>& values) {
    for (int k = 0; k < size; ++k) number(values[k]);
    return *this;
  }

  // With the origin added.
  TextWriter& position(const vec3& local);

  // Makes the next word part of the last.
  TextWriter& glue(std::string_view joint) {
    out_.append(joint);
    at_line_start_ = true;
    return *this;
  }
  void end_line() { glue("\n"); }
  void flush() { out_.flush(); }

 private:
  BlockWriter out_;
  dvec3 origin_;
  bool at_line_start_ = true;
};

}  // namespace aqp
