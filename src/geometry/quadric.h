#pragma once

#include "base/vectors.h"

namespace aqp {

// A sum of squared distances to planes, x'Ax + 2b'x + c. Each vertex keeps its own with x measured
// from itself, so that floats are enough however small the error is beside the model.
struct Quadric {
  vec3 diagonal{0};  // of A: xx, yy, zz
  vec3 mixed{0};     // yz, zx, xy
  vec3 b{0};
  float c = 0;

  // Of a plane through the origin; the normal's squared length is the weight.
  static Quadric plane(const vec3& n) { return {n * n, {n.y * n.z, n.z * n.x, n.x * n.y}}; }

  Quadric& operator+=(const Quadric& other) {
    diagonal += other.diagonal;
    mixed += other.mixed;
    b += other.b;
    c += other.c;
    return *this;
  }

  // Ax
  vec3 times(const vec3& x) const {
    return {diagonal.x * x.x + mixed.z * x.y + mixed.y * x.z,
            mixed.z * x.x + diagonal.y * x.y + mixed.x * x.z,
            mixed.y * x.x + mixed.x * x.y + diagonal.z * x.z};
  }

  // The same function, with x measured from `origin`.
  Quadric from(const vec3& origin) const {
    const vec3 slope = times(origin) + b;
    return {diagonal, mixed, slope, c + glm::dot(slope + b, origin)};
  }

  // The inverse of A + damping I, as the A of a quadric. The damping must be positive.
  Quadric inverse(float damping) const {
    const vec3 d = diagonal + damping;
    const vec3& m = mixed;
    const vec3 minors(d.y * d.z - m.x * m.x, d.z * d.x - m.y * m.y, d.x * d.y - m.z * m.z);
    const vec3 others(m.y * m.z - m.x * d.x, m.z * m.x - m.y * d.y, m.x * m.y - m.z * d.z);
    const float scale = 1 / (d.x * minors.x + m.z * others.z + m.y * others.y);
    return {minors * scale, others * scale};
  }
};

}  // namespace aqp
