// From any mesh to an .apo.
#pragma once

#include <optional>

#include "base/report.h"
#include "container/container.h"
#include "mesh/mesh.h"

namespace aqp::apo {

struct BuildOptions {
  uint32_t triangles = 10'000;   // at most
  std::optional<Mesh> coarse{};  // in place of simplifying
  // The RMS distance between a leaf's normal and the unit normals that it stands for.
  double error = 0.05;
  double color_psnr = 38;  // the same for colours, in dB
  std::optional<int> depth{};
};

Container build(Mesh source, const BuildOptions& options, Report& report);

}  // namespace aqp::apo
