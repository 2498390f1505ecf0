#pragma once

#include "geometry/fragment.h"

namespace aqp {

// Spacing::typical() of the gaps between a sample of the points and their nearest neighbours in the
// whole cloud, whatever its order. Points at one place are not each other's neighbours.
double cloud_spacing(const FragmentedMesh& cloud, const Spill& spill);

}  // namespace aqp
