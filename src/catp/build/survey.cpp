#include "catp/build/survey.h"

#include <algorithm>

#include <fmt/format.h>

#include "catp/build/clip.h"
#include "mesh/losses.h"
#include "mesh/topology.h"

namespace aqp::catp {
namespace {

// These tell the count in a full tetrahedron to within a tenth.
constexpr uint32_t samples_in_fragment = 128;
// A few flat colours may share more zeros by chance, and their blends would then show bands.
constexpr int least_color_bits = 5;

}  // namespace

Survey::Survey(const Grid& places, uint32_t fragment_triangles)
    : places_(places),
      fragment_triangles_(fragment_triangles),
      stride_(std::max(fragment_triangles / samples_in_fragment, 1u)) {}

void Survey::add(uint32_t fragment_number, const Mesh& mesh) {
  std::vector<Path> samples;
  for (size_t t = fragment_number % stride_; t < mesh.triangles.size(); t += stride_) {
    dvec3 sum(0);
    for (const uint32_t v : mesh.triangles[t]) sum += place_of(mesh.positions[v], places_);
    samples.push_back(deepest_path(sum / 3.0));
  }
  const auto degenerate = std::ranges::count_if(mesh.triangles, is_degenerate);

  const std::scoped_lock lock(mutex_);
  samples_.insert(samples_.end(), samples.begin(), samples.end());
  degenerate_triangles_ += static_cast<uint64_t>(degenerate);
  has_colors_ = !mesh.colors.empty();
  for (const Rgba& color : has_colors_ ? mesh.colors : mesh.triangle_colors) {
    any_set_ |= color;
    least_alpha_ = std::min(least_alpha_, color.a);
  }
  scalars_ = scalar_names(mesh);
}

void Survey::report_losses(const FragmentedMesh& model, Report& report) const {
  if (degenerate_triangles_ != 0) {
    report.loss("dropped {} with a repeated vertex", counted(degenerate_triangles_, "triangle"));
  }
  report_unused_vertices(model.unused_vertices, report);
  if (!scalars_.empty()) {
    report.loss("dropped {}: a .catp keeps only normals and colours", scalars_);
  }
  const auto is_clear = [](const Material& material) { return material.color.a < 1; };
  if (least_alpha_ != UINT8_MAX || std::ranges::any_of(model.materials, is_clear)) {
    report.loss("dropped the transparency: a .catp has no alpha");
  }
}

int Survey::color_bits() const {
  const auto bits = static_cast<uint8_t>(any_set_.r | any_set_.g | any_set_.b);
  return has_colors_ ? std::max(8 - std::countr_zero(bits), least_color_bits) : 0;
}

Partition Survey::partition() && {
  return {std::move(samples_), fragment_triangles_ / stride_};
}

}  // namespace aqp::catp
