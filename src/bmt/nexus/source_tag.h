// What a Nexus file has no field for: the origin, the box and the counts of its source. We keep
// them as a tag of the first node, which other readers pass over.
#pragma once

#include <optional>

#include "bmt/nexus/corto.h"

namespace aqp::nexus {

Tags tag_source(const SourceInfo& source);
// Nothing if the file is not ours.
std::optional<SourceInfo> tagged_source(const Tags& tags);

}  // namespace aqp::nexus
