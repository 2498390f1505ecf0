// From a surface down to a base mesh, by conquests.
#pragma once

#include "base/report.h"
#include "p3dw/conquest.h"
#include "p3dw/format.h"
#include "p3dw/surface.h"

namespace aqp::p3dw {

// What lies between two levels.
struct Step {
  Conquest cleansing, decimation;
  std::vector<uint32_t> removed;  // by the one and then by the other, which is the decoder's order
  double depth = 0;               // how far they typically stand off the coarser level
};

// Leaves the base mesh in `surface`, among dead faces that no seed leads to, and returns the steps
// from coarse to fine. `points` and `colors` are for the surface's vertices; `colors` may be empty.
std::vector<Step> decimate(Surface& surface, std::span<const ivec3> points,
                           std::span<const Rgba> colors, Profile profile, Report& report);

}  // namespace aqp::p3dw
