// What both coding methods start from: the original, its patches, and a measure of error.
#pragma once

#include "aqp/directory.h"
#include "aqp/original.h"
#include "aqp/pack.h"
#include "geometry/distance.h"

namespace aqp {

class Job {
 public:
  // The domain must be in coding order. All arguments must outlive this.
  Job(const Original& from, const PackOptions& asked, Report& to);

  const Original& original;
  const PackOptions& options;
  Report& report;
  const SourceInfo source;
  const SmallMesh base;
  const PatchLayout layout;

  double diagonal() const { return glm::distance(source.lo, source.hi); }
  // In model units, as all errors here are.
  std::optional<double> target_error() const;
  // An error in the units that the user speaks.
  double as_asked(double error) const { return options.absolute ? error : error / diagonal(); }

  // What aqp-compare reports of `decoded`, with a margin for the noise of its sampling, so that a
  // file that passes here passes with any seed.
  double measure(const Mesh& decoded) const;

  // The coarsest level whose samples, joined by flat triangles, are within `error` of the mapped
  // mesh; or the finest that is worth its cost. The user's own level overrules it.
  int level_for(double error) const;
  // Throws Fault::target_missed if even the finest such level is far from the target error, which
  // would take long to find out by trying.
  void check_reach() const;
  // The finest that is chosen without being asked for.
  int finest_affordable_level() const;
  // Throws Fault::limit if no reader would take it.
  void check_level(int level) const;

  // The directory of a file whose geometry needs `level`, with the user's levels and the colours'.
  Directory directory(int level) const;

 private:
  mutable std::optional<Probes> probes_;  // on the reference
};

}  // namespace aqp
