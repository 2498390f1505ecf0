// Four integers at a time, in the compiler's portable vectors. One source serves every processor,
// and run_kernel() compiles it a second time for AVX2.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/cpu.h"

namespace aqp::bmt::codec {

// Arithmetic on them wraps, so that damaged data cannot overflow.
using Lanes = uint32_t __attribute__((vector_size(16)));
using SignedLanes = int32_t __attribute__((vector_size(16)));
using FloatLanes = float __attribute__((vector_size(16)));

// A value is three numbers of so many bits, with zero in the fourth lane.
inline constexpr uint32_t value_lanes = 3;
inline constexpr uint32_t value_bits = 24;
inline constexpr uint32_t value_mask = (1u << value_bits) - 1;

inline SignedLanes as_signed(Lanes lanes) {
  return __builtin_convertvector(lanes, SignedLanes);
}
inline Lanes as_unsigned(SignedLanes lanes) {
  return __builtin_convertvector(lanes, Lanes);
}
inline FloatLanes as_floats(SignedLanes lanes) {
  return __builtin_convertvector(lanes, FloatLanes);
}

// Of all the differences that are equal modulo 2^value_bits, the one nearest to zero.
inline SignedLanes wrap(Lanes difference) {
  return as_signed(difference << (32 - value_bits)) >> (32 - value_bits);
}

template <class T>
struct LeaveUnset : std::allocator<T> {
  void construct(T* /*place*/) {}
  void construct(T* place, const T& value) { *place = value; }
};

// A vector that grows without writing zeros.
template <class T>
using Scratch = std::vector<T, LeaveUnset<T>>;
using Values = Scratch<Lanes>;

#if AQP_HAS_X86_KERNELS
template <class Kernel>
[[gnu::target("avx2"), gnu::flatten]] void run_with_avx2(const Kernel& kernel) {
  kernel();
}
#endif

template <class Kernel>
[[gnu::flatten]] void run_kernel(const Kernel& kernel) {
#if AQP_HAS_X86_KERNELS
  if (use_avx2()) return run_with_avx2(kernel);
#endif
  kernel();
}

}  // namespace aqp::bmt::codec
