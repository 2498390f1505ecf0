#include "render/style.h"

#include <algorithm>
#include <array>

#include "base/random.h"

namespace aqp {

Rgba patch_color(uint64_t patch) {
  // No channel is so dark as to hide the shading.
  constexpr uint32_t darkest = 70;
  Random random(patch);
  Rgba color(UINT8_MAX);
  for (int c = 0; c < 3; ++c)
    color[c] = static_cast<uint8_t>(darkest + random.below(UINT8_MAX - darkest));
  return color;
}

Rgba level_color(int level) {
  static constexpr std::array<Rgba, 11> colors{{{70, 70, 200, 255},
                                                {60, 140, 240, 255},
                                                {50, 205, 215, 255},
                                                {70, 195, 90, 255},
                                                {235, 225, 70, 255},
                                                {245, 150, 50, 255},
                                                {225, 60, 55, 255},
                                                {225, 80, 190, 255},
                                                {150, 80, 210, 255},
                                                {150, 150, 150, 255},
                                                {245, 245, 245, 255}}};
  return colors[std::min(static_cast<size_t>(level), colors.size() - 1)];
}

Rgba plain_color(Shade shade) {
  // Dark enough to stand out on a white page, and light enough for a black one.
  constexpr Rgba clay{214, 200, 180, 255};
  return shade == Shade::patches ? patch_color(0) : shade == Shade::levels ? level_color(0) : clay;
}

}  // namespace aqp
