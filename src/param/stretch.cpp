#include "param/stretch.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace aqp::param {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// For the corners x, p and q: the area times the squared norm of the surface-to-domain Jacobian.
double dirichlet(const RestShape& rest, const dvec2& x, const dvec2& p, const dvec2& q) {
  return rest.weights[0] * squared_length(p - q) + rest.weights[1] * squared_length(q - x) +
         rest.weights[2] * squared_length(p - x);
}

double energy(const RestShape& rest, const dvec2& x, const dvec2& p, const dvec2& q) {
  const double area = cross(p - x, q - x) / 2;
  if (!(area > 0)) return infinity;
  const double ratio = rest.area / area;
  return dirichlet(rest, x, p, q) * ratio * (ratio + angle_weight);
}

template <class Visit>
void for_each_triangle(std::span<const RingPoint> ring, const Visit& visit) {
  const RingPoint* previous = &ring.back();
  for (const RingPoint& point : ring) {
    visit(previous->rest, previous->at, point.at);
    previous = &point;
  }
}

dvec2 area_gradient(const dvec2& p, const dvec2& q) {
  return 0.5 * dvec2(p.y - q.y, q.x - p.x);
}

struct Symmetric {
  double xx = 0;
  double xy = 0;
  double yy = 0;

  // Adds the symmetric part of a b^T.
  void add(const dvec2& a, const dvec2& b) {
    xx += a.x * b.x;
    xy += (a.x * b.y + a.y * b.x) / 2;
    yy += a.y * b.y;
  }
  void add_identity(double times) {
    xx += times;
    yy += times;
  }
  double determinant() const { return xx * yy - xy * xy; }
  dvec2 solve(const dvec2& b) const {
    return dvec2(yy * b.x - xy * b.y, xx * b.y - xy * b.x) / determinant();
  }
};

}  // namespace

RestShape rest_shape(const dvec3& a, const dvec3& b, const dvec3& c) {
  // Thinner triangles would stall the relaxation, and smaller ones vanish in the stored floats. But
  // long needles lie side by side in fans and tubes, which widening them much would distort.
  constexpr double least_aspect = 1.0 / 50;
  constexpr double needle_width = 5e-4;
  constexpr double least_length = 1e-4;
  dvec3 squares(squared_length(b - c), squared_length(c - a), squared_length(a - b));
  const auto squared_area = [&] {
    const double sum = squares.x + squares.y + squares.z;
    return (sum * sum - 2 * squared_length(squares)) / 16;
  };
  const double longest = std::max({squares.x, squares.y, squares.z});
  const double shortest = std::min({squares.x, squares.y, squares.z});
  const double padding =
      std::clamp(needle_width * needle_width, least_aspect * least_aspect * shortest,
                 least_aspect * least_aspect * longest) +
      least_length * least_length;
  if (4 * squared_area() <= padding * longest) squares += padding;
  const double area = std::sqrt(squared_area());
  const double sum = squares.x + squares.y + squares.z;
  return {(sum - 2.0 * squares) * (1 / (8 * area)), static_cast<float>(area)};
}

double stretch_energy(const RestShape& rest, const Layout& layout) {
  return energy(rest, to_cartesian(layout[0]), to_cartesian(layout[1]), to_cartesian(layout[2]));
}

double angle_distortion(const RestShape& rest, const Layout& layout) {
  const Layout p{to_cartesian(layout[0]), to_cartesian(layout[1]), to_cartesian(layout[2])};
  return dirichlet(rest, p[0], p[1], p[2]) * rest.area / signed_area(p);
}

dvec2 relaxation_step(std::span<const RingPoint> ring, double boost) {
  double before = 0;
  double steepest = 0;  // the largest squared relative change of an area, for a unit step
  dvec2 gradient(0);
  Symmetric convex;  // the Hessian, but for the terms in `mixed`
  Symmetric mixed;
  for_each_triangle(ring, [&](const RestShape& rest, const dvec2& p, const dvec2& q) {
    const double per_area = 2 / cross(p, q);
    const double ratio = rest.area * per_area;
    const double factor = ratio * (ratio + angle_weight);
    const double slope = -ratio * (2 * ratio + angle_weight);
    const double curvature = ratio * (6 * ratio + 2 * angle_weight);
    const double norm = dirichlet(rest, dvec2(0), p, q);
    const dvec2 norm_gradient = -2.0 * (double{rest.weights[1]} * q + double{rest.weights[2]} * p);
    const dvec2 growth = area_gradient(p, q) * per_area;
    before += norm * factor;
    steepest = std::max(steepest, squared_length(growth));
    gradient += factor * norm_gradient + norm * slope * growth;
    convex.add_identity(2 * factor * (rest.weights[1] + rest.weights[2]));
    convex.add(norm * curvature * growth, growth);
    mixed.add(2 * slope * norm_gradient, growth);
  });
  const Symmetric hessian{convex.xx + mixed.xx, convex.xy + mixed.xy, convex.yy + mixed.yy};
  const bool is_safely_convex = hessian.xx > 0 && hessian.determinant() > convex.determinant() / 64;
  dvec2 step = -boost * (is_safely_convex ? hessian : convex).solve(gradient);

  // Where no area changes by more than this, the quadratic model can be trusted.
  constexpr double small_change = 0.05;
  constexpr int most_halvings = 8;
  for (int i = 0; i < most_halvings; ++i, step /= 2) {
    if (squared_length(step) * steepest < small_change * small_change) return step;
    double after = 0;
    for_each_triangle(ring, [&](const RestShape& rest, const dvec2& p, const dvec2& q) {
      after += energy(rest, step, p, q);
    });
    if (after < before) return step;
  }
  return dvec2(0);
}

// Least squares on the areas, which pulls each toward the mean and the smallest hardest.
dvec2 untangling_step(std::span<const RingPoint> ring) {
  double mean = 0;
  for_each_triangle(ring, [&](const RestShape&, const dvec2& p, const dvec2& q) {
    mean += std::abs(cross(p, q)) / (2 * static_cast<double>(ring.size()));
  });
  Symmetric normal;
  dvec2 pull(0);
  for_each_triangle(ring, [&](const RestShape&, const dvec2& p, const dvec2& q) {
    const double area = cross(p, q) / 2;
    const dvec2 gradient = area_gradient(p, q);
    const double weight = area < mean / 4 ? 1 : 0.05;
    normal.add(weight * gradient, gradient);
    pull += weight * (mean / 2 - area) * gradient;
  });
  return normal.determinant() > 0 ? normal.solve(pull) : dvec2(0);
}

}  // namespace aqp::param
