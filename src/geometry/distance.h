// Surface error as in Cignoni, Rocchini and Scopigno, "Metro: measuring error on simplified
// surfaces": point-to-surface distance from area-uniform samples, in both directions.
#pragma once

#include <span>
#include <vector>

#include "geometry/surface_index.h"

namespace aqp {

struct Sampling {
  size_t count = 300'000;  // on each surface
  uint64_t seed = 1;
};

// Where a mesh is measured from: its samples, or every point of a cloud.
struct Probes {
  dvec3 origin{0};
  std::vector<vec3> positions;
  std::vector<SurfacePoint> places;  // of the positions; empty for a cloud
};

Probes place_probes(const Mesh& mesh, const Sampling& sampling);
// The vertices that triangles use. The largest distance is often at one, and samples miss them.
Probes vertex_probes(const Mesh& mesh);

// For each probe, the nearest point of the mesh behind `index`, whose origin is `origin`.
std::vector<SurfaceIndex::Nearest> match(const Probes& probes, const SurfaceIndex& index,
                                         const dvec3& origin);

// In model units; all zero if there were no probes.
struct Distances {
  double rms = 0;
  double mean = 0;
  double p95 = 0;
  double max = 0;
  double rms_noise = 0;  // a bound on the standard error that sampling leaves in `rms`
};

Distances summarize(std::span<const SurfaceIndex::Nearest> matches);

}  // namespace aqp
