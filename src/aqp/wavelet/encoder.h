// One layer, from its wavelet decomposition to its chunks.
#pragma once

#include "aqp/wavelet/quantizer.h"
#include "aqp/wavelet/sensitivity.h"

namespace aqp {

struct Encoded {
  CodedLayer coded;
  PatchGrid<Fixed> decoded;  // the finest level, exactly as a reader will have it
};

// Works from coarse to fine, since each level's frames come from the decoded level before it.
// A map has an empty `sensitivity`: all its errors count alike.
Encoded encode_layer(const Directory& directory, const Decomposition& exact,
                     const Quantizer& quantizer, const Sensitivity& sensitivity);

}  // namespace aqp
