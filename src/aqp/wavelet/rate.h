// Finds the step at which a layer has a given error or size.
#pragma once

#include <functional>
#include <optional>

#include "aqp/wavelet/encoder.h"

namespace aqp {

class RateSearch {
 public:
  struct Trial : Encoded {
    Quantizer quantizer;
    double error;  // RMS at the samples, in the layer's units; for geometry, along the normal
  };

  // `samples` are the layer's finest level. The search starts from the step of `start`, and keeps
  // its tangential steps if it has any; otherwise they follow the step. `directory` must outlive
  // this.
  RateSearch(const Directory& directory, const SourceInfo& source, PatchGrid<vec3> samples,
             Quantizer start);

  const Sensitivity& sensitivity() const { return sensitivity_; }

  // Each gives the coarsest step found that meets its bound, or the finest for `for_size`; failing
  // that, the nearest miss. It is content within `tolerance` of the bound, as a fraction.
  Trial for_error(double error, double tolerance);
  Trial for_size(const std::function<uint64_t(const CodedLayer&)>& size_of, uint64_t bytes,
                 double tolerance);

 private:
  Trial attempt(uint32_t step_code) const;
  double error_of(const PatchGrid<Fixed>& decoded) const;
  Trial search(const std::function<double(const Trial&)>& figure, double bound, double exponent,
               double tolerance);

  const Directory& directory_;
  FixedScale scale_;
  Quantizer quantizer_;
  Sensitivity sensitivity_;
  PatchGrid<vec3> samples_;
  std::optional<PatchGrid<vec3>> normals_;
  Decomposition exact_;
};

// A step from which the search for `error` is short.
uint32_t likely_step_code(Layer layer, const SourceInfo& source, double error);

}  // namespace aqp
