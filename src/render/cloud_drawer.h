#pragma once

#include "render/drawer.h"

namespace aqp {

// Each point is a disc that reaches its neighbours, so that a scanned surface looks solid.
std::unique_ptr<Drawer> make_cloud_drawer(const Mesh& cloud, const Sphere& frame,
                                          const Style& style);

}  // namespace aqp
