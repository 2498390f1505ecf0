#include "reconstruct/reconstruct.h"

#include "base/error.h"
#include "reconstruct/in_place.h"

namespace aqp::reconstruct {

Mesh reconstruct(Mesh input, const Options& options, Report& report) {
  if (!input.is_cloud() && !options.force && mend_in_place(input, options, report)) return input;
  fail(Fault::unsupported, "only meshes that can be repaired in place are taken");
}

}  // namespace aqp::reconstruct
