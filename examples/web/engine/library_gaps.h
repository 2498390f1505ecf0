// The parts of C++20's library that our decoders use, and that the libc++ 13 of Debian's emscripten
// lacks. Each does what the standard says for the arguments that we give it, and no more.
#pragma once

#include <algorithm>
#include <bit>
#include <functional>
#include <iterator>

#if defined(_LIBCPP_VERSION) && _LIBCPP_VERSION < 14000

// NOLINTBEGIN
namespace std {

template <class To, class From>
constexpr To bit_cast(const From& from) {
  return __builtin_bit_cast(To, from);
}

namespace ranges {

// Those that take the whole range, and then what the classic algorithm takes.
#define AQP_FORWARD(name)                                                              \
  template <class Range, class... Rest>                                                \
  constexpr auto name(Range&& range, Rest&&... rest) {                                 \
    return std::name(std::begin(range), std::end(range), std::forward<Rest>(rest)...); \
  }
AQP_FORWARD(all_of)
AQP_FORWARD(any_of)
AQP_FORWARD(none_of)
AQP_FORWARD(count)
AQP_FORWARD(count_if)
AQP_FORWARD(move)
AQP_FORWARD(fill)
AQP_FORWARD(find_if)
AQP_FORWARD(for_each)
AQP_FORWARD(partition_point)
AQP_FORWARD(replace)
AQP_FORWARD(reverse)
AQP_FORWARD(transform)
#undef AQP_FORWARD

// Those that take an order and a projection.
#define AQP_ORDERED(name)                                                                    \
  template <class Range, class Less = std::less<>, class Key = std::identity>                \
  constexpr auto name(Range&& range, Less less = {}, Key key = {}) {                         \
    return std::name(std::begin(range), std::end(range), [&](const auto& a, const auto& b) { \
      return less(std::invoke(key, a), std::invoke(key, b));                                 \
    });                                                                                      \
  }
AQP_ORDERED(sort)
AQP_ORDERED(stable_sort)
AQP_ORDERED(min_element)
AQP_ORDERED(max_element)
#undef AQP_ORDERED

template <class Range, class Out>
constexpr auto copy(Range&& range, Out out) {
  struct Result {
    Out out;
  };
  return Result{std::copy(std::begin(range), std::end(range), out)};
}

template <class Range, class Place>
constexpr void rotate(Range&& range, Place first) {
  std::rotate(std::begin(range), first, std::end(range));
}

template <class Range>
constexpr auto min(const Range& range) {
  return *ranges::min_element(range);
}

template <class Range>
constexpr auto max(const Range& range) {
  return *ranges::max_element(range);
}

template <class Range, class Value, class Key = std::identity>
constexpr auto find(Range&& range, const Value& value, Key key = {}) {
  return ranges::find_if(range, [&](auto& each) { return std::invoke(key, each) == value; });
}

}  // namespace ranges
}  // namespace std
// NOLINTEND

#endif
