#include "aqp/wavelet/quantizer.h"

#include <numbers>

namespace aqp {
namespace {

// These fix the format.
constexpr int64_t geometry_units = 1 << 22;  // along the longest side of the source's box
constexpr double widest_area_ratio = 16;

constexpr double inverse_root_2 = std::numbers::sqrt2 / 2;
constexpr double inverse_root_3 = std::numbers::inv_sqrt3;
constexpr double inverse_root_6 = inverse_root_2 * inverse_root_3;
constexpr std::array<dvec3, 3> plain_axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
constexpr std::array<dvec3, 3> opponent_axes{
    {{inverse_root_3, inverse_root_3, inverse_root_3},
     {inverse_root_2, 0, -inverse_root_2},
     {-inverse_root_6, 2 * inverse_root_6, -inverse_root_6}}};

dvec3 from_to(Fixed from, Fixed to) {
  return (to - from).value();
}

DetailFrame map_frame(const Quantizer& quantizer, int level) {
  return {quantizer.layer == color_layer ? opponent_axes : plain_axes,
          dvec3(quantizer.step(level))};
}

// `normal` is `usual` long where the surface has its mean area to a sample.
DetailFrame surface_frame(const Quantizer& quantizer, int level, const dvec3& normal, double usual,
                          const dvec3& along) {
  const dvec3 across = glm::cross(normal, along);
  const double area = glm::length(normal), across_length = glm::length(across);
  const double size = std::sqrt(glm::clamp(area / usual, 1 / widest_area_ratio, widest_area_ratio));
  const double sideways = quantizer.tangent_steps[level].value() * size;
  DetailFrame frame{plain_axes, {quantizer.step(level) / size, sideways, sideways}};
  if (across_length == 0) return frame;
  frame.axes[0] = normal * (1 / area);
  frame.axes[2] = across * (1 / across_length);
  frame.axes[1] = glm::cross(frame.axes[2], frame.axes[0]);
  return frame;
}

}  // namespace

Magnitude Magnitude::nearest(double value) {
  Magnitude below;
  while (below.code < UINT8_MAX) {
    const Magnitude above{static_cast<uint8_t>(below.code + 1)};
    if (2 * value < below.value() + above.value()) break;
    below = above;
  }
  return below;
}

FixedScale::FixedScale(Layer layer, const SourceInfo& source)
    : origin(layer == geometry_layer ? source.lo : dvec3(layer == color_layer ? 128 : 0)),
      unit(layer == geometry_layer ? Box{source.lo, source.hi}.longest_side() / geometry_units
           : layer == color_layer  ? 0x1p-10
                                   : 0x1p-17) {}

DetailFrame Quantizer::corner_frame(const PatchGrid<Fixed>& flat, uint32_t corner) const {
  if (layer != geometry_layer) return map_frame(*this, 0);
  const std::vector<PatchCorner>& star = flat.layout().stars[corner];
  const auto spoke = [&](PatchCorner place, int turn) {
    return from_to(flat.at(place), flat.at({place.patch, (place.corner + turn) % 4}));
  };
  dvec3 normal(0);
  for (const PatchCorner& place : star) normal += glm::cross(spoke(place, 1), spoke(place, 3));
  // The neighbours of a centre enclose its face; those of a regular vertex, two faces.
  const double faces = corner < flat.layout().vertex_count ? 2 : 1;
  const double usual = 2 * faces * face_size.value() * face_size.value();
  return surface_frame(*this, 0, normal, usual, spoke(star[0], 1));
}

DetailFrame Quantizer::edge_frame(const PatchGrid<Fixed>& coarse, uint32_t patch,
                                  ivec2 sample) const {
  const int level = coarse.level() + 1;
  if (layer != geometry_layer) return map_frame(*this, level);
  const Edge edge(sample);
  const dvec3 along = from_to(coarse.at(patch, edge.from), coarse.at(patch, edge.to()));
  const dvec3 across = from_to(coarse.at(patch, edge.right()), coarse.at(patch, edge.left()));
  // Twice the area of two triangles, of which a face has three at level 0.
  const double side = face_size.value() / coarse.cells();
  return surface_frame(*this, level, glm::cross(along, across), 4 * side * side / 3, along);
}

void write_quantizer(const Quantizer& quantizer, ByteWriter& out) {
  out.varint(quantizer.step_code);
  if (quantizer.layer != geometry_layer) return;
  out.put(quantizer.face_size);
  for (const Magnitude step : quantizer.tangent_steps) out.put(step);
}

Quantizer read_quantizer(Layer layer, int finest_level, ByteReader& in) {
  Quantizer quantizer{layer, in.varint_at_most(UINT32_MAX, "a step"), {}, {}};
  if (layer != geometry_layer) return quantizer;
  quantizer.face_size = in.get<Magnitude>();
  for (int level = 0; level <= finest_level; ++level) {
    quantizer.tangent_steps.push_back(in.get<Magnitude>());
  }
  return quantizer;
}

PatchGrid<Fixed> flat_level(Layer layer, const SmallMesh& base, const PatchLayout& layout) {
  PatchGrid<Fixed> flat(layout, 0);
  if (layer != geometry_layer) return flat;
  for (uint32_t corner = 0; corner < layout.corner_count(); ++corner) {
    const Triangle vertices = corner < layout.vertex_count
                                  ? Triangle{corner, corner, corner}
                                  : layout.faces[corner - layout.vertex_count];
    Fixed sum;
    for (const uint32_t vertex : vertices) sum += Fixed(base.positions[vertex]);
    const Fixed mean = sum.scaled(geometry_units, 3 * static_cast<int>(base.resolution));
    flat.for_each_copy(corner, [&](Fixed& copy) { copy = mean; });
  }
  return flat;
}

PatchGrid<Fixed> dequantize_corners(const Quantizer& quantizer, const PatchGrid<Fixed>& flat,
                                    std::span<const ivec3> corners) {
  PatchGrid<Fixed> level = flat;
  for (uint32_t corner = 0; corner < corners.size(); ++corner) {
    const Fixed detail = quantizer.corner_frame(flat, corner).detail(corners[corner]);
    level.for_each_copy(corner, [&](Fixed& copy) { copy += detail; });
  }
  return level;
}

PatchGrid<Fixed> dequantize_level(const Quantizer& quantizer, PatchGrid<Fixed> coarse,
                                  std::span<const Coefficient> coefficients) {
  coarse.fill_halos();
  std::vector<WaveletDetail> details(coefficients.size());
  parallel_for(details.size(), [&](size_t i) {
    const auto& [patch, sample, channel, value] = coefficients[i];
    details[i] = {quantizer.edge_frame(coarse, patch, sample).detail(channel, value), patch,
                  sample};
  });
  return synthesize(std::move(coarse), details);
}

}  // namespace aqp
