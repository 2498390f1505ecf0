// What the builder must know of a whole model before it clips any of it.
#pragma once

#include <mutex>

#include "base/report.h"
#include "catp/build/partition.h"
#include "geometry/fragment.h"

namespace aqp::catp {

class Survey {
 public:
  // A tetrahedron is to hold about `fragment_triangles` at most.
  Survey(const Grid& places, uint32_t fragment_triangles);

  // From any thread, in any order.
  void add(uint32_t fragment_number, const Mesh& mesh);

  void report_losses(const FragmentedMesh& model, Report& report) const;
  // As many as the source uses: a scanner's six bits stay six. 0 if it has no vertex colours.
  int color_bits() const;
  Partition partition() &&;

 private:
  Grid places_;
  uint32_t fragment_triangles_;
  uint32_t stride_;  // between the triangles that are sampled

  std::mutex mutex_;
  std::vector<Path> samples_;
  uint64_t degenerate_triangles_ = 0;
  bool has_colors_ = false;
  Rgba any_set_{0};  // of the colours' bits
  uint8_t least_alpha_ = UINT8_MAX;
  std::string scalars_;  // their names
};

}  // namespace aqp::catp
