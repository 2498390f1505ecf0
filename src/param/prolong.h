#pragma once

#include "base/report.h"
#include "param/embedding.h"

namespace aqp::param {

// Undoes collapses until the mesh has `vertices` or is complete, putting each vertex where it flips
// no triangle, and relaxing the whole map as the mesh grows. False, with the embedding spoilt, if
// there was no such place for one. The stage, if any, is told the progress.
bool prolong(Embedding& embedding, uint32_t vertices, Stage* stage);

}  // namespace aqp::param
