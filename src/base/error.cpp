#include "base/error.h"

namespace aqp {

void vfail_damaged(fmt::string_view cause, fmt::format_args args) {
  throw Error(Fault::corrupt, fmt::vformat(cause, args) + "; the file is damaged");
}

void assertion_failed(const char* condition, const char* file, int line) {
  throw std::logic_error(fmt::format("{}:{}: {} does not hold", file, line, condition));
}

}  // namespace aqp
