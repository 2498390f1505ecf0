#pragma once

#include <limits>

#include "cli/options.h"
#include "mesh/grid.h"

namespace aqp::cli {

// --bits and --step.
inline void add_grid_options(Options& options, GridOptions& grid) {
  const auto refuse_both = [&grid] {
    if (grid.bits && grid.step) fail(Fault::usage, "give either --bits or --step, not both");
  };
  options.custom("--bits Q", "a grid of 2^Q points along the longest side",
                 [&grid, refuse_both](const std::string& given) {
                   grid.bits = parse_number(given, 1, most_grid_bits);
                   refuse_both();
                 });
  options.custom("--step S", "a grid of this step, in model units (default: by the edges' length)",
                 [&grid, refuse_both](const std::string& given) {
                   grid.step = parse_number(given, 1e-30, 1e30);
                   refuse_both();
                 });
}

}  // namespace aqp::cli
