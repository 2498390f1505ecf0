#pragma once

#include <string_view>

namespace aqp {

inline constexpr std::string_view version = "0.1.0";

}  // namespace aqp
