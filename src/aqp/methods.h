// The coding methods, as pack() sees them. Each comes as near to the targets as it can.
#pragma once

#include "aqp/job.h"

namespace aqp {

struct Packed {
  Container container;
  std::optional<double> error;  // if it was measured, as it must be for a target error
};

Packed pack_png(const Job& job);
Packed pack_wavelet(const Job& job);

// The finest geometry, as a reader of the file gets it.
Mesh decode_geometry(const Container& container);

constexpr vec3 Original::Sample::*field_of(Layer layer) {
  return layer == geometry_layer ? &Original::Sample::position
         : layer == color_layer  ? &Original::Sample::color
                                 : &Original::Sample::normal;
}

}  // namespace aqp
