// S3 texture compression (Iourcha, Nayak and Hong), which a GPU samples as it lies: blocks of 4 by
// 4 texels, in rows from the top. Both sides of an image must be multiples of 4.
#pragma once

#include "image/image.h"

namespace aqp {

// DXT1 is opaque colour in 8 bytes a block. DXT5 adds 8 more for a finely coded alpha.
enum class Dxt { dxt1, dxt5 };

inline constexpr int dxt_block_side = 4;

size_t dxt_size(int width, int height, Dxt format);
// Red, green and blue count alike, since they may be data. DXT1 ignores alpha.
Bytes encode_dxt(const Image& rgba, Dxt format);
// To RGBA. Throws Fault::corrupt unless there are exactly dxt_size bytes.
Image decode_dxt(ByteSpan blocks, int width, int height, Dxt format);

}  // namespace aqp
