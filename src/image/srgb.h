// Between sRGB (IEC 61966-2-1), which our colours are in, and linear light.
#pragma once

#include <cmath>

#include "base/vectors.h"

namespace aqp {

// Channels run from 0 to 1, and alpha is the same in both.
inline vec4 linear_from_srgb(vec4 color) {
  for (int k = 0; k < 3; ++k) {
    const double c = color[k];
    color[k] = static_cast<float>(c <= 0.04045 ? c / 12.92 : std::pow((c + 0.055) / 1.055, 2.4));
  }
  return color;
}

inline vec4 srgb_from_linear(vec4 color) {
  for (int k = 0; k < 3; ++k) {
    const double c = color[k];
    color[k] =
        static_cast<float>(c <= 0.0031308 ? c * 12.92 : 1.055 * std::pow(c, 1 / 2.4) - 0.055);
  }
  return color;
}

}  // namespace aqp
