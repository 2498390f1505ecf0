#pragma once

#include <span>

#include "model/curve.h"

namespace aqp::cli {

// An SVG of error against size, both on logarithmic axes. The legend gives each curve's BD-rate
// against `anchor`, which is one of them.
std::string plot_curves(std::span<const Curve> curves, const Curve& anchor,
                        const std::string& title, const std::string& error_label);

}  // namespace aqp::cli
