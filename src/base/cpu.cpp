#include "base/cpu.h"

#include <cstdlib>
#include <string_view>

namespace aqp {

bool use_avx2() {
#if AQP_HAS_X86_KERNELS
  static const bool answer = [] {
    const char* scalar = std::getenv("AQP_SCALAR");
    return __builtin_cpu_supports("avx2") && !(scalar && std::string_view(scalar) == "1");
  }();
  return answer;
#else
  return false;
#endif
}

}  // namespace aqp
