// From a parameterised mesh to an .aqp.
#pragma once

#include <optional>

#include "aqp/directory.h"
#include "base/report.h"

namespace aqp {

struct PackOptions {
  Method method = Method::wavelet;

  // The targets. With `error` the file is the smallest found whose RMS is at most that; with
  // `bytes` alone, the best found that is no larger. Missing either is Fault::target_missed.
  std::optional<double> error;  // a fraction of the diagonal, unless `absolute`
  bool absolute = false;
  std::optional<uint64_t> bytes;
  // With no target: about this RMS from the mapped mesh, in diagonals, and nothing is measured. It
  // is a twentieth of a pixel in a picture a thousand wide.
  double usual_error = 5e-5;

  // Each is chosen to suit if absent. The wavelet method stores normals only if given their level.
  std::optional<int> level;
  std::optional<int> color_level;
  std::optional<int> normal_level;

  // Of the wavelet method's colours, in dB. Under `bytes` it is a ceiling.
  double color_psnr = 38;
};

// `mapped` must come from aqp-param. Samples are taken from `source` if there is one, and error is
// then measured against it.
Container pack(Mesh mapped, std::optional<Mesh> source, const PackOptions& options, Report& report);

}  // namespace aqp
