#pragma once

#include <cstdint>
#include <optional>

#include "base/source_info.h"
#include "view/camera.h"

namespace aqp {

// The shading of an .aqp comes from maps, so its edges show only on the outline, where this length
// strays by a fraction of a pixel.
inline constexpr double usual_patch_edge_pixels = 4;
// The other codecs' tolerance bounds the detail that is missing: half an edge, a texel, a cell.
inline constexpr double usual_detail_pixels = 1;

// How finely a multiresolution model is to be drawn.
struct CutTarget {
  // In pixels; 0 asks for the finest. By default, one of the two above.
  std::optional<double> tolerance{};
  // The tolerance is raised until the cut has at most so many, or is the coarsest.
  std::optional<uint64_t> triangles{};
};

// For a codec that refines everywhere at once: the least length that the camera can show.
inline double smallest_detail(const Camera& camera, const SourceInfo& source,
                              const CutTarget& target) {
  return camera.smallest_pixel_in({source.lo, source.hi}) *
         target.tolerance.value_or(usual_detail_pixels);
}

}  // namespace aqp
