// What vertices carry, in the order in which they are coded. All of it is lossless once it is
// rounded, so a joint is the same in every node.
#pragma once

#include "bmt/codec/prediction.h"
#include "geometry/morton.h"
#include "mesh/mesh.h"

namespace aqp::bmt::codec {

// Positions are points of the grid. Where most lie on a lattice of 2^shift steps, they are coded on
// that, and the others then get their low bits.
void encode_positions(const Values& points, const Stencils& stencils, ByteWriter& writer);
Values decode_positions(ByteReader& reader, const Stencils& stencils);

// Puts each run of `patch_sizes` points in Z-order. Returns the number that each one had.
std::vector<uint32_t> encode_cloud(Values& points, std::span<const uint32_t> patch_sizes,
                                   ByteWriter& writer);
Values decode_cloud(ByteReader& reader, uint32_t count);
// For the attributes of those points.
Stencils cloud_stencils(const Values& points);

// A normal is a whole point on an octahedron, and is coded as a correction to that of the surface,
// or in a cloud to the one before it.
void encode_normals(std::span<const vec3> normals, int bits, const Values& points,
                    std::span<const Triangle> triangles, ByteWriter& writer);
std::vector<vec3> decode_normals(ByteReader& reader, int bits, const Values& points,
                                 std::span<const Triangle> triangles);

// Channels are coded by their rank among the levels that occur, so colours that have had fewer bits
// cost no more than those.
void encode_colors(std::span<const Rgba> colors, int bits, const Stencils& stencils,
                   ByteWriter& writer);
std::vector<Rgba> decode_colors(ByteReader& reader, const Stencils& stencils);

void encode_scalar(std::span<const double> values, Scalar::Type type, const Stencils& stencils,
                   ByteWriter& writer);
std::vector<double> decode_scalar(ByteReader& reader, Scalar::Type type, const Stencils& stencils);

// The rest is what both sides must agree on.

// Keeps the differences between channels positive.
inline constexpr uint32_t chroma_offset = 256;
using Palette = std::array<uint8_t, 256 / 8>;  // a bit for each level

inline int octahedron_radius(int bits) {
  return (1 << (bits - 1)) - 1;
}
// Zero for a vertex with no area around it.
std::vector<ivec3> surface_normals(const Values& points, std::span<const Triangle> triangles,
                                   int radius);
// The third lane of a normal's residual, about its part along the prediction's longest axis.
enum NormalSide : uint32_t { same_side, other_side, zero_normal };

// How a scalar becomes a key of 64 bits that keeps its order.
enum class KeyKind : uint8_t { whole, f32, f64 };
inline bool is_whole(Scalar::Type type) {
  return type < Scalar::Type::f32;
}
// To the nearest value of a whole type.
double clamp_to_type(double value, Scalar::Type type);

}  // namespace aqp::bmt::codec
