// The eight number types that binary formats store.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "mesh/arrays.h"
#include "mesh/paged_mesh.h"

namespace aqp {

using NumberType = Scalar::Type;

// Calls `work` with a zero of the C++ type.
template <class Work>
decltype(auto) with_number_type(NumberType type, Work&& work) {
  switch (type) {
    case NumberType::i8:
      return work(int8_t{});
    case NumberType::u8:
      return work(uint8_t{});
    case NumberType::i16:
      return work(int16_t{});
    case NumberType::u16:
      return work(uint16_t{});
    case NumberType::i32:
      return work(int32_t{});
    case NumberType::u32:
      return work(uint32_t{});
    case NumberType::f32:
      return work(float{});
    default:
      return work(double{});
  }
}

inline size_t size_of(NumberType type) {
  return with_number_type(type, [](auto zero) { return sizeof zero; });
}

constexpr bool is_integer(NumberType type) {
  return type != NumberType::f32 && type != NumberType::f64;
}

// Whether an integer type holds each value exactly.
inline bool holds_all(NumberType type, const PagedArray<double>& values) {
  return with_number_type(type, [&]<class T>(T) {
    return std::ranges::all_of(values, [](double value) {
      return value >= std::numeric_limits<T>::lowest() && value <= std::numeric_limits<T>::max() &&
             value == std::floor(value);
    });
  });
}

template <class T>
T load(const uint8_t* at, std::endian order = std::endian::little) {
  std::array<uint8_t, sizeof(T)> bytes;
  std::memcpy(bytes.data(), at, sizeof(T));
  if (order != std::endian::native) std::reverse(bytes.begin(), bytes.end());
  return std::bit_cast<T>(bytes);
}

inline double load_number(NumberType type, const uint8_t* at,
                          std::endian order = std::endian::little) {
  return with_number_type(type,
                          [&]<class T>(T) { return static_cast<double>(load<T>(at, order)); });
}

// `value` as an index below `count`, or `none` if it is anything else.
inline uint32_t to_index(double value, uint64_t count) {
  if (!(value >= 0 && value < static_cast<double>(std::min<uint64_t>(count, none)))) return none;
  const auto index = static_cast<uint32_t>(value);
  return index == value ? index : none;
}

}  // namespace aqp
