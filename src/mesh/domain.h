// The geometry of an abstract domain (Pietroni, Tarini and Cignoni, "Almost Isometric Mesh
// Parameterization through Abstract Domains").
//
// Each face has a frame in which its corners are (0, 0), (1, 0) and (0, 1), so that a point's
// coordinates are its weights. Unfolding a neighbour into that plane lays it on the integer
// lattice. The domain is thus flat, but for a cone at each vertex whose valence is not six.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "mesh/mesh.h"

namespace aqp {

inline constexpr double equilateral_height = 0.86602540378443865;
inline constexpr uint32_t flat_valence = 6;

// Between a face's frame, whose axes are 60 degrees apart, and one with square axes.
inline dvec2 to_cartesian(const dvec2& p) {
  return {p.x + 0.5 * p.y, equilateral_height * p.y};
}
inline dvec2 from_cartesian(const dvec2& p) {
  const double y = p.y * (1 / equilateral_height);
  return {p.x - 0.5 * y, y};
}
inline double cross(const dvec2& a, const dvec2& b) {
  return a.x * b.y - a.y * b.x;
}
inline dvec2 face_corner(uint32_t corner) {
  return {corner == 1, corner == 2};
}
// The corner of its face that a point is exactly at, or `none`.
inline uint32_t corner_at(const dvec2& p) {
  for (uint32_t k = 0; k < 3; ++k) {
    if (p == face_corner(k)) return k;
  }
  return none;
}

// A rigid motion that takes the lattice to itself. Being integers, motions compose exactly.
class Motion {
 public:
  Motion() = default;
  // Turns by `sixths` of a circle, counter-clockwise, and takes the lattice point `from` to `to`.
  Motion(uint32_t sixths, const dvec2& from, const dvec2& to)
      : sixths_(static_cast<uint16_t>(sixths % 6)), shift_(to - turn(from)) {}

  dvec2 turn(const dvec2& v) const {
    static constexpr double axes[7][2] = {{1, 0},  {0, 1},  {-1, 1}, {-1, 0},
                                          {0, -1}, {1, -1}, {1, 0}};
    const double* x = axes[sixths_];
    const double* y = axes[sixths_ + 1];
    return {v.x * x[0] + v.y * y[0], v.x * x[1] + v.y * y[1]};
  }
  dvec2 operator()(const dvec2& p) const { return is_identity() ? p : turn(p) + dvec2(shift_); }
  bool is_identity() const { return (sixths_ | shift_.x | shift_.y) == 0; }
  bool operator==(const Motion&) const = default;

  Motion inverse() const { return is_identity() ? *this : Motion(6u - sixths_, shift_, dvec2(0)); }
  // `first`, and then this.
  Motion operator*(const Motion& first) const {
    if (is_identity()) return first;
    return {uint32_t{sixths_} + first.sixths_, dvec2(0), (*this)(first.shift_)};
  }

 private:
  uint16_t sixths_ = 0;
  glm::vec<2, int16_t> shift_{0};
};

// A DomainPoint in full precision.
struct Place {
  uint32_t face = none;
  dvec2 at{0};
};

// The first of a triangle's corners that is not at a vertex of the domain, or `none`.
uint32_t first_off_vertices(const std::array<Place, 3>& corners);

// A triangle unfolded into one plane, and the motions that took each corner there from its face.
using Charts = std::array<Motion, 3>;
using Layout = std::array<dvec2, 3>;

// Counted in faces; negative if the triangle is flipped.
inline double signed_area(const Layout& p) {
  return cross(p[1] - p[0], p[2] - p[0]);
}

struct Domain {
  std::vector<Triangle> faces;
  std::vector<uint32_t> twins;

  // From the frame of a half-edge's face to that of its twin's.
  Motion across(uint32_t half_edge) const;

  // The end of a straight walk, and the motion from the frame of its start to that of its end.
  struct Arrival {
    Place place;
    Motion motion;
  };
  // `to` is in the frame of `from`, and may be outside that face.
  Arrival walk(const Place& from, dvec2 to) const;

  // What a Parameterization means between its points: the edges of a triangle are the shortest
  // lines between its corners, each within the faces around one domain vertex, and the triangle is
  // mapped linearly. The plane is the frame of the first corner that is not at a domain vertex.
  // Nothing, if there is no such corner or no such line.
  std::optional<Charts> unfold(const std::array<Place, 3>& corners) const;
};

// Whether a point is in the face whose frame it is in, but for rounding.
inline bool is_in_face(const dvec2& p) {
  constexpr double rounding = 1e-13;
  return p.x >= -rounding && p.y >= -rounding && p.x + p.y <= 1 + rounding;
}

// A triangle of a parameterized mesh, unfolded into the frame of `face`, where one corner lies.
struct MappedTriangle {
  uint32_t face;
  uint32_t corner;
  Layout layout;
};
std::optional<MappedTriangle> map_triangle(const Domain& domain,
                                           std::span<const DomainPoint> points,
                                           const Triangle& triangle);

}  // namespace aqp
