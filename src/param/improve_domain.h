#pragma once

#include "base/report.h"
#include "param/embedding.h"

namespace aqp::param {

// A large domain may miss its number of faces by this share.
inline constexpr double count_tolerance = 0.005;

// Flips, collapses and splits the domain's edges and moves its cones, wherever that lowers the
// stretch, and ends as near as it can to `faces`. The mesh should have a few vertices in each face.
void improve_domain(Embedding& embedding, uint32_t faces, Stage& stage);

}  // namespace aqp::param
