// How densely and how exactly the surface was sampled, and which samples are not on it.
#pragma once

#include "reconstruct/samples.h"

namespace aqp::reconstruct {

// Sets samples.areas.
void estimate_areas(Samples& samples);

// Removes the samples that are far sparser than most, unless they form a surface of their own.
// Returns whether there were any; the areas are then out of date.
bool remove_outliers(Samples& samples);

// Sets samples.noise_variances. Needs the areas and the oriented normals.
void estimate_noise(Samples& samples);

}  // namespace aqp::reconstruct
