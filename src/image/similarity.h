// How alike two pictures are: PSNR, and the SSIM of Wang, Bovik, Sheikh and Simoncelli, "Image
// Quality Assessment: From Error Visibility to Structural Similarity".
#pragma once

#include "image/image.h"

namespace aqp {

// In decibels, for an RMS error given as a fraction of the peak. It stops at 200, which no real
// error reaches, so that equal inputs give a number that JSON holds and gates can compare.
double psnr(double relative_rms);

struct Similarity {
  double psnr = 0;
  double ssim = 0;  // the mean of the channels'
};

// Both are RGBA, and of one size. Colours are weighted by alpha, so that what cannot be seen does
// not count, and alpha is a fourth channel unless both are opaque.
Similarity compare_images(const Image& reference, const Image& test);

// The largest difference in any channel, for each pixel, from 0 to 255.
std::vector<float> pixel_errors(const Image& reference, const Image& test);

}  // namespace aqp
