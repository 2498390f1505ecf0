#include "aqp/wavelet/coefficients.h"
#include "entropy/integer_model.h"

namespace aqp {
namespace {

int decode_value(RangeDecoder& decoder, const CoefficientContext& context) {
  if (!decoder.decode(context.is_nonzero())) return 0;
  const bool sign_differs = decoder.decode(context.sign_differs());
  MagnitudeModel& model = context.magnitude(!sign_differs);
  int width = 1;
  while (width < widest_coefficient && decoder.decode(model.is_wider[width])) ++width;
  int magnitude = 1;
  if (width >= 2) {
    magnitude = 2 + decoder.decode(model.second_bit[std::min(width - 2, 2)]);
    magnitude = magnitude << (width - 2) | static_cast<int>(decoder.decode_bits(width - 2));
  }
  return sign_differs != context.expects_negative() ? -magnitude : magnitude;
}

}  // namespace

std::vector<ivec3> decode_corners(RangeDecoder& decoder, const PatchLayout& layout) {
  std::array<std::array<IntegerModel, 2>, 2> models;
  std::vector<ivec3> corners(layout.corner_count());
  for (uint32_t corner = 0; corner < corners.size(); ++corner) {
    for (int channel = 0; channel < 3; ++channel) {
      corners[corner][channel] = models[corner < layout.vertex_count][channel != 0].code(decoder);
    }
  }
  return corners;
}

std::vector<Coefficient> decode_tile(RangeDecoder& decoder, TileContext& context,
                                     const std::function<void(size_t)>& check) {
  std::vector<Coefficient> coefficients;
  context.for_each_block([&](const OwnedSamples& block) {
    if (!decoder.decode(context.block_is_used())) return false;
    context.open_block();
    block.for_each_odd([&](ivec2 sample) {
      const int value = decode_value(decoder, context.context(sample));
      if (value == 0) return;
      context.record(sample, value);
      coefficients.push_back({context.patch(), sample, context.channel(), value});
    });
    check(coefficients.size());
    return true;
  });
  return coefficients;
}

}  // namespace aqp
