// The inner loop of every text reader: nearly all numbers in a model are like 678 or -12.345.
#pragma once

#include <array>
#include <bit>

#include "io/numbers.h"
#include "io/text.h"

namespace aqp {

// All whole numbers of this many digits are exact in a double.
inline constexpr size_t most_exact_digits = 15;
inline constexpr auto powers_of_ten = [] {
  std::array<uint64_t, most_exact_digits + 1> powers{1};
  for (size_t k = 1; k < powers.size(); ++k) powers[k] = 10 * powers[k - 1];
  return powers;
}();

// Moves the digits at the start of `text` onto the end of `value`, and returns how many there were.
// Past 19 in all, `value` wraps.
inline size_t take_digits(std::string_view& text, uint64_t& value) {
  size_t count = 0;
  if (text.size() >= 8) {
    // Lemire, "Number Parsing at a Gigabyte per Second": eight at once, with no branch on how many.
    constexpr uint64_t each = 0x0101010101010101;
    uint64_t lanes = load<uint64_t>(as_bytes(text).data()) ^ '0' * each;
    count =
        static_cast<size_t>(std::countr_zero(((lanes + 0x76 * each) | lanes) & 0x80 * each)) / 8;
    if (count == 0) return 0;
    lanes <<= 64 - 8 * count;
    lanes = (lanes * 10 + (lanes >> 8)) & 0x00ff00ff00ff00ff;
    lanes = (lanes * 100 + (lanes >> 16)) & 0x0000ffff0000ffff;
    value = value * powers_of_ten[count] + ((lanes * 10000 + (lanes >> 32)) & 0xffffffff);
  }
  for (; count < text.size() && is_digit(text[count]); ++count) {
    value = 10 * value + static_cast<uint64_t>(text[count] - '0');
  }
  text.remove_prefix(count);
  return count;
}

// If `text` starts with such a number, and then ends or has a space, removes it and returns true.
inline bool take_plain_decimal(std::string_view& text, double& value) {
  const bool negative = text.starts_with('-');
  std::string_view rest(text.data() + negative, text.size() - negative);
  uint64_t digits = 0;
  const size_t whole = take_digits(rest, digits);
  size_t decimals = 0;
  if (rest.starts_with('.') || rest.starts_with(',')) {
    rest.remove_prefix(1);
    decimals = take_digits(rest, digits);
  }
  const size_t count = whole + decimals;
  if (count == 0 || count > most_exact_digits || (!rest.empty() && !is_space(rest[0])))
    return false;
  // Clinger, "How to Read Floating Point Numbers Accurately": both are exact, so the quotient is
  // rounded correctly.
  value = static_cast<double>(digits);
  if (decimals != 0) value /= static_cast<double>(powers_of_ten[decimals]);
  value = std::copysign(value, 0.5 - negative);
  text = rest;
  return true;
}

}  // namespace aqp
