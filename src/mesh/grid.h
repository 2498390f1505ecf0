// The one grid on which a codec keeps all positions of a model.
#pragma once

#include <optional>

#include "mesh/mesh.h"

namespace aqp {

// A float holds no more, and so neither does a Mesh.
inline constexpr int most_grid_bits = 24;

// At most one of the two. With neither, the step follows the spacing of the vertices.
struct GridOptions {
  std::optional<int> bits{};     // along the box's longest side
  std::optional<double> step{};  // in model units
};

struct Grid {
  dvec3 corner{0};  // the lowest of the box, relative to the model's origin
  double step = 1;

  // The nearest point.
  ivec3 snap(const vec3& position) const {
    return {glm::floor((dvec3(position) - corner) / step + 0.5)};
  }
  vec3 position(const ivec3& point) const { return {corner + dvec3(point) * step}; }
};

// The lengths between neighbouring vertices, as a geometric mean: a scan's few long edges, across
// holes and skirts, would rule any other. It can be gathered from a model part by part.
class Spacing {
 public:
  void add_edges(const Mesh& mesh);
  void add(double length);
  // Zero if nothing had a length.
  double typical() const;

 private:
  double log_sum_ = 0;
  uint64_t count_ = 0;
};

// Throws Fault::usage if the step asked for would take more than most_grid_bits.
Grid choose_grid(const Box& box, double spacing, const GridOptions& options);

}  // namespace aqp
