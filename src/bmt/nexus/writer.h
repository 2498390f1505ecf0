// Any model to a .nxz: the levels of a .bmt, as Nexus version 2 with Corto payloads.
#pragma once

#include "bmt/build/encode.h"

namespace aqp::nexus {

// Throws Fault::usage for what the format cannot count. Call it before long work.
void check_options(const bmt::EncodeOptions& options);

// Takes the model's fragments out of the workshop's spill.
void write_nxz(FragmentedMesh model, const bmt::EncodeOptions& options, const Workshop& workshop,
               Sink& sink, Report& report);

}  // namespace aqp::nexus
