// The adaptive, seamless rendering of Gobbetti et al., "Adaptive Quad Patches", section 5.3.
#pragma once

#include <functional>

#include "render/drawer.h"
#include "view/patch_cut.h"

namespace aqp {

// `model` must outlive the drawer.
std::unique_ptr<Drawer> make_patch_drawer(const PatchModel& model, const Sphere& frame,
                                          const Style& style);

// Likewise, but it draws whatever cut `select` gives it.
std::unique_ptr<Drawer> make_patch_drawer(const PatchModel& model, const Sphere& frame,
                                          const Style& style,
                                          std::function<VisibleCut(const Camera&)> select);

}  // namespace aqp
