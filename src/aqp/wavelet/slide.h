// Where a sample lies along the surface is free, so no bit need be spent on it (Guskov et al.,
// "Normal Meshes"). The encoder rounds the tangential coefficients coarsely, most of them to zero,
// and then slides the samples along the surface until those are the coefficients that they have.
#pragma once

#include "aqp/original.h"
#include "aqp/wavelet/quantizer.h"
#include "aqp/wavelet/sensitivity.h"

namespace aqp {

// A place between the samples of a lattice, in cells.
struct Spot {
  uint32_t patch;
  vec2 at;
};

// A lattice of places on the mapped mesh.
class Remeshing {
 public:
  // Starts from the parameterisation.
  Remeshing(const Original& original, const PatchLayout& layout, int level,
            const FixedScale& scale);

  // At its own level or a finer one.
  PatchGrid<SurfacePoint> places(int level) const;
  const PatchGrid<vec3>& positions() const { return positions_; }

  // Makes the tangential coefficients up to `level` whole numbers of steps. Call it from coarse to
  // fine: each move is then small beside the features that it passes over, and none is lost.
  void settle(const Quantizer& quantizer, const PatchGrid<Fixed>& flat,
              const Sensitivity& sensitivity, int level);

 private:
  SurfacePoint place_at(const Spot& spot) const;
  void slide(const PatchGrid<vec3>& proxy, const PatchGrid<vec3>& goal, double damping);
  PatchGrid<vec3> to_float(PatchGrid<Fixed> samples) const;

  const Original& original_;
  FixedScale scale_;
  PatchGrid<SurfacePoint> places_;
  PatchGrid<vec3> positions_;
};

}  // namespace aqp
