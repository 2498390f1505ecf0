#pragma once

#include "apo/grow.h"
#include "container/container.h"

namespace aqp::apo {

// Completes a root that says nothing of the tree yet.
void plan_levels(Root& root, const GrownTree& tree, const Bounds& bounds);

// The root, and then the parts of each level.
std::vector<Chunk> encode(const Root& root, const GrownTree& tree);

}  // namespace aqp::apo
