// Points, or any mesh, to a closed manifold that is wound outward.
#pragma once

#include <optional>

#include "base/report.h"
#include "mesh/mesh.h"

namespace aqp::reconstruct {

inline constexpr int least_depth = 2;
inline constexpr int greatest_depth = 16;

struct Options {
  // At most 2^depth cells across 1.1 times the longest side. By default, by the sample spacing.
  std::optional<int> depth;
  // Components with fewer triangles are dropped, unless they are the largest. By default, the
  // crumbs of a reconstruction and nothing of a mesh that is kept.
  std::optional<uint32_t> min_component;
  bool trim = false;   // invent no surface, though the result is then open
  bool force = false;  // reconstruct even a mesh that could be kept
};

// A closed manifold passes through, one with small defects is repaired in place, and all else goes
// through screened Poisson reconstruction. Input that outlines no surface is Fault::unsuitable.
Mesh reconstruct(Mesh input, const Options& options, Report& report);

}  // namespace aqp::reconstruct
