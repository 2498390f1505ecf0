// Opening a Nexus file as a multi-triangulation. It has an index of its own, and no container.
#pragma once

#include "bmt/nexus/reader.h"
#include "model/model.h"

namespace aqp {

Model open_nexus(Source& source, bool partial, const Detail& detail, Report& report);

// Decodes every node, there being no checksums, and returns how many were there.
uint32_t check_nexus(nexus::Reader& reader);

}  // namespace aqp
