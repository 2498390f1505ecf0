#pragma once

#include <optional>

#include "base/error.h"

namespace aqp::test {

// The kind of Error that `work` throws, if any.
template <class Work>
std::optional<Fault> fault_of(const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.fault();
  }
  return std::nullopt;
}

}  // namespace aqp::test
