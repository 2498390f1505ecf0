// What the three integers of a coefficient mean. In the geometry they are offsets along the normal
// of the coarser level and its two tangents (Khodakovsky, Schröder and Sweldens, "Progressive
// Geometry Compression"); in the colours, luma and two chromas.
//
// Frames use only the operations that IEEE 754 rounds exactly, and end in integers: every machine
// decodes the same vertices.
#pragma once

#include <array>
#include <vector>

#include "aqp/directory.h"
#include "aqp/wavelet/lifting.h"

namespace aqp {

// A positive number in a byte, to within a sixteenth.
struct Magnitude {
  uint8_t code = 0;

  static Magnitude nearest(double value);
  double value() const { return (8 + code % 8) * static_cast<double>(1u << code / 8) / 64; }
};

// Between a layer's own units and the integers that it is transformed in.
struct FixedScale {
  dvec3 origin;
  double unit;

  FixedScale(Layer layer, const SourceInfo& source);
  Fixed to_fixed(const vec3& value) const { return Fixed::round((dvec3(value) - origin) / unit); }
  vec3 to_float(Fixed value) const { return origin + unit * dvec3(value.value()); }
};

struct DetailFrame {
  std::array<dvec3, 3> axes;  // orthonormal
  dvec3 steps;

  dvec3 coordinates(Fixed detail) const {
    const dvec3 d(detail.value());
    return dvec3(glm::dot(d, axes[0]), glm::dot(d, axes[1]), glm::dot(d, axes[2])) / steps;
  }
  Fixed detail(int channel, int value) const {
    return Fixed::round(value * steps[channel] * axes[channel]);
  }
  Fixed detail(const dvec3& coordinates) const {
    const dvec3 c = coordinates * steps;
    return Fixed::round(c.x * axes[0] + c.y * axes[1] + c.z * axes[2]);
  }
};

struct Quantizer {
  Layer layer = geometry_layer;
  // Sets the step of the maps' channels, and of the geometry's normal offsets.
  uint32_t step_code = 1;

  // The rest is for the geometry. Where the surface has more area to a sample than `face_size`
  // implies, an error counts for more and samples are further apart: the normal step shrinks, and
  // the tangential step grows.
  Magnitude face_size;                   // the root of the mean area of a domain face
  std::vector<Magnitude> tangent_steps;  // for each level

  // It doubles with each level, whose wavelets have a quarter of the area, so that a step makes the
  // same error at all of them. Corners have no wavelets but wider hats.
  double step(int level) const { return step_code * (level == 0 ? 0.75 : cells_at(level)) / 64; }
  // Of the geometry's lattice, if it is equilateral.
  double mean_edge(int level) const { return 0.877 * face_size.value() / cells_at(level); }

  // `flat` is what flat_level() gives.
  DetailFrame corner_frame(const PatchGrid<Fixed>& flat, uint32_t corner) const;
  // `coarse` is the level before the sample's, with its halos filled.
  DetailFrame edge_frame(const PatchGrid<Fixed>& coarse, uint32_t patch, ivec2 sample) const;
};

void write_quantizer(const Quantizer& quantizer, ByteWriter& out);
Quantizer read_quantizer(Layer layer, int finest_level, ByteReader& in);

// Level 0 before any coefficient: the base mesh with its flat faces, or zero.
PatchGrid<Fixed> flat_level(Layer layer, const SmallMesh& base, const PatchLayout& layout);

// One channel of a coefficient, which is not zero.
struct Coefficient {
  uint32_t patch;
  ivec2 sample;
  int channel;
  int value;
};

// Level 0, from a coefficient for each corner.
PatchGrid<Fixed> dequantize_corners(const Quantizer& quantizer, const PatchGrid<Fixed>& flat,
                                    std::span<const ivec3> corners);
// The level after `coarse`.
PatchGrid<Fixed> dequantize_level(const Quantizer& quantizer, PatchGrid<Fixed> coarse,
                                  std::span<const Coefficient> coefficients);

}  // namespace aqp
