#include "io/text_writer.h"

#include <cmath>

namespace aqp {

TextWriter& TextWriter::position(const vec3& local) {
  if (origin_ == dvec3(0)) return numbers(local);
  // The sum has digits that are only the float's rounding, so stop at those that give it back.
  for (int k = 0; k < 3; ++k) {
    double shortest = origin_[k] + local[k];
    for (double scale = 1; scale < 1e15; scale *= 10) {
      const double rounded = std::round(shortest * scale) / scale;
      if (static_cast<float>(rounded - origin_[k]) != local[k]) continue;
      shortest = rounded;
      break;
    }
    number(shortest);
  }
  return *this;
}

}  // namespace aqp
