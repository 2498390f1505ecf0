#pragma once

#include "image/image.h"

namespace aqp {

// Averages each `factor` by `factor` block of an sRGB image with straight alpha. The average is of
// light, and weighted by alpha, so that edges neither darken nor take on the colour of what is
// transparent. Blocks at the right and bottom may be smaller.
Image shrink(const Image& rgba, int factor);

}  // namespace aqp
