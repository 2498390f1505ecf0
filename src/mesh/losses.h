// The wording of what methods cannot keep.
#pragma once

#include <algorithm>
#include <string_view>

#include "base/report.h"
#include "mesh/mesh.h"

namespace aqp {

// For a codec that keeps only the shape and opaque colours. `file` is as in "an .aqp".
inline void report_scalars_and_alpha(const Mesh& mesh, std::string_view file, Report& report) {
  for (const Scalar& scalar : mesh.scalars) {
    report.loss("dropped the attribute '{}', which {} cannot carry", scalar.name, file);
  }
  const auto is_clear = [](const Rgba& color) { return color.a != 255; };
  if (std::any_of(mesh.colors.begin(), mesh.colors.end(), is_clear)) {
    report.loss("dropped the alpha of the colours, which {} cannot carry", file);
  }
}

inline void report_unused_vertices(uint64_t count, Report& report) {
  if (count != 0) report.loss("dropped {}", counted(count, "unused vertex", "unused vertices"));
}

// "intensity, class"
inline std::string scalar_names(const Mesh& mesh) {
  std::string names;
  for (const Scalar& scalar : mesh.scalars) names += (names.empty() ? "" : ", ") + scalar.name;
  return names;
}

}  // namespace aqp
