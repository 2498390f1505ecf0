#pragma once

#include <functional>

#include "image/image.h"

namespace aqp {

// A baseline JPEG, the quickest kind to decode, at a quality from 1 to 100; above 90 its colour has
// full resolution. next_rows() gives RGBA bands from the top, whose alpha is not read. Besides the
// file it takes at most 24 MiB, however large the image.
Bytes encode_jpeg(int width, int height, int quality, const std::function<Image()>& next_rows);

}  // namespace aqp
