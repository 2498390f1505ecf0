// Which vector kernels may run. Each has a scalar twin that gives the same bytes.
#pragma once

// A kernel stands within #if AQP_HAS_X86_KERNELS, and is marked [[gnu::target("avx2")]].
#if defined(__x86_64__)
#define AQP_HAS_X86_KERNELS 1
#else
#define AQP_HAS_X86_KERNELS 0
#endif

namespace aqp {

// The processor has AVX2, and the environment does not say AQP_SCALAR=1.
bool use_avx2();

}  // namespace aqp
