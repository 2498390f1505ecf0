// Curves as tables. aqp-rd(1) describes the columns.
#pragma once

#include <span>

#include "base/source.h"
#include "model/curve.h"

namespace aqp::cli {

std::string curves_as_csv(std::span<const Curve> curves);
// Each of the other curves against the anchor.
std::string bd_rates_as_csv(std::span<const Curve> curves, const Curve& anchor);

// A curve for each value in the `codec` column; or one, called `name`, if there is no such column.
std::vector<Curve> read_curves(Source& source, const std::string& name);

}  // namespace aqp::cli
