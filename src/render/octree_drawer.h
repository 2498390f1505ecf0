#pragma once

#include "apo/octree.h"
#include "render/drawer.h"

namespace aqp {

// The model may grow between frames, as an apo::Decoder's does. Each frame takes what has arrived,
// by the style's update policy, as far as its camera can show it.
std::unique_ptr<Drawer> make_octree_drawer(const apo::OctreeModel& model, const Sphere& frame,
                                           const Style& style);

}  // namespace aqp
