// Patch models made directly, with no encoder.
#pragma once

#include "aqp/patch_model.h"
#include "base/random.h"

namespace aqp::test {

// 48 patches over a sphere with hills, with maps one level finer than the geometry, up to 5. Every
// ray from the origin meets it once. Its colour follows the position.
PatchModel hilly_patches(int level, int bits = 8);

// Drops the levels of a patch that are finer than `level`, as if they had not arrived.
void drop_levels(PatchModel& model, uint32_t patch, int level);

// Each side at any level up to `finest`.
PatchCut random_cut(const PatchLayout& layout, int finest, Random& random);

}  // namespace aqp::test
