#pragma once

#include "image/image.h"

namespace aqp::bmt {

// Colours the transparent texels of an RGBA image so that they cost a JPEG little, and so that what
// a mipmap mixes in from them is like what is near.
void fill_gaps(Image& image);

}  // namespace aqp::bmt
