// How densely the surface was sampled, and which samples are not on it.
#pragma once

#include "reconstruct/samples.h"

namespace aqp::reconstruct {

// Sets samples.areas.
void estimate_areas(Samples& samples);

// Removes the samples that are far sparser than most, unless they form a surface of their own, and
// brings the areas up to date. Returns how many it removed.
uint32_t remove_outliers(Samples& samples);

}  // namespace aqp::reconstruct
