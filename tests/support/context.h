#pragma once

#include "render/context.h"

namespace aqp::test {

// All tests share one, since it is slow to make.
inline void use_context() {
  static const Context context;
  context.make_current();
}

}  // namespace aqp::test
