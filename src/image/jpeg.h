#pragma once

#include <functional>

#include "image/image.h"

namespace aqp {

struct JpegQuality {
  int level = 100;            // from 1
  bool halves_color = false;  // in resolution
};

// A baseline JPEG, the quickest kind to decode. next_rows() gives RGBA bands from the top, whose
// alpha is not read. Besides the file it takes at most 18 MiB, however large the image.
Bytes encode_jpeg(int width, int height, const JpegQuality& quality,
                  const std::function<Image()>& next_rows);

}  // namespace aqp
