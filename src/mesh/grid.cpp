#include "mesh/grid.h"

#include <algorithm>
#include <cmath>

#include "base/error.h"

namespace aqp {
namespace {

// Rounding then tilts a typical triangle by about a degree, which does not show in its shading.
constexpr double steps_to_an_edge = 32;
// However long the edges, an outline keeps to a fraction of a pixel on a large screen.
constexpr int least_default_bits = 12;
// One edge of every so many triangles is measured, where that leaves at least so many.
constexpr size_t sampling_stride = 7;
constexpr size_t least_samples = 1000;

double step_for_bits(double side, int bits) {
  return side / (std::ldexp(1.0, bits) - 1);
}

}  // namespace

void Spacing::add_edges(const Mesh& mesh) {
  const size_t count = mesh.triangles.size();
  const size_t stride = count < sampling_stride * least_samples ? 1 : sampling_stride;
  for (size_t t = 0, corner = 0; t < count; t += stride, corner = (corner + 1) % 3) {
    const Triangle& triangle = mesh.triangles[t];
    add(glm::distance(dvec3(mesh.positions[triangle[corner]]),
                      dvec3(mesh.positions[triangle[(corner + 1) % 3]])));
  }
}

void Spacing::add(double length) {
  if (length <= 0) return;
  log_sum_ += std::log(length);
  ++count_;
}

double Spacing::typical() const {
  return count_ == 0 ? 0 : std::exp(log_sum_ / static_cast<double>(count_));
}

Grid choose_grid(const Box& box, double spacing, const GridOptions& options) {
  const dvec3 corner = box.empty() ? dvec3(0) : box.lo;
  const double side = box.longest_side();
  if (side == 0) return {corner, options.step.value_or(1)};
  if (options.bits) return {corner, step_for_bits(side, *options.bits)};

  const double finest = step_for_bits(side, most_grid_bits);
  if (options.step) {
    if (*options.step < finest) {
      fail(Fault::usage, "--step {:g} would take more than {} bits; give at least {:.2g}",
           *options.step, most_grid_bits, finest * 1.05);
    }
    return {corner, *options.step};
  }
  const double coarsest = step_for_bits(side, least_default_bits);
  if (spacing <= 0) return {corner, coarsest};
  // A whole number of steps keeps the far side of the box where it was.
  const double wanted = std::clamp(spacing / steps_to_an_edge, finest, coarsest);
  return {corner, side / std::round(side / wanted)};
}

}  // namespace aqp
