#include <bit>
#include <utility>

#include "aqp/wavelet/coefficients.h"
#include "entropy/integer_model.h"

namespace aqp {
namespace {

// Calls modelled(model, bit) for each decision of a value, and plain(bits, count) for the rest.
template <class Modelled, class Plain>
void binarize(int value, const CoefficientContext& context, const Modelled& modelled,
              const Plain& plain) {
  modelled(context.is_nonzero(), value != 0);
  if (value == 0) return;
  const bool sign_differs = (value < 0) != context.expects_negative();
  modelled(context.sign_differs(), sign_differs);
  MagnitudeModel& model = context.magnitude(!sign_differs);
  const auto magnitude = static_cast<uint32_t>(std::abs(value));
  const auto width = static_cast<int>(std::bit_width(magnitude));
  for (int k = 1; k <= width && k < widest_coefficient; ++k) modelled(model.is_wider[k], k < width);
  if (width < 2) return;
  modelled(model.second_bit[std::min(width - 2, 2)], (magnitude >> (width - 2) & 1) != 0);
  plain(magnitude, width - 2);
}

float bits_of(int value, const CoefficientContext& context) {
  float bits = 0;
  binarize(
      value, context, [&](const BitModel& model, bool bit) { bits += model.cost(bit); },
      [&](uint32_t, int count) { bits += static_cast<float>(count); });
  return bits;
}

struct Choice {
  int value;
  float bits;
};

// Zero, or one of the two integers around `exact`.
Choice choose(float exact, float weight, const CoefficientContext& context) {
  constexpr float largest = (1 << (widest_coefficient - 1));
  const float size = std::min(std::abs(exact), largest);
  Choice best{0, bits_of(0, context)};
  if (size < 0.25f) return best;
  float least = weight * size * size + best.bits;
  const int below = static_cast<int>(size);
  for (int magnitude = std::max(1, below); magnitude <= below + 1; ++magnitude) {
    const int value = exact < 0 ? -magnitude : magnitude;
    const float error = size - static_cast<float>(magnitude), bits = bits_of(value, context);
    if (weight * error * error + bits >= least) continue;
    least = weight * error * error + bits;
    best = {value, bits};
  }
  return best;
}

class BlockEncoder {
 public:
  BlockEncoder(TileContext& context, const PatchGrid<ExactCoefficient>& exact)
      : context_(context),
        exact_(exact),
        neighbors_(Neighbors::of_each_direction(Plane<float>::stride_for(exact.cells()))) {
    errors_.allocate(exact.cells());
  }

  bool encode(RangeEncoder& encoder, const OwnedSamples& block, std::vector<Coefficient>& kept) {
    BitModel& is_used = context_.block_is_used();
    const bool worth_it = choose_values(block, is_used.cost(true) - is_used.cost(false));
    encoder.encode(is_used, worth_it);
    if (!worth_it) return false;
    context_.open_block();
    for_each_value(block, [&](ivec2 sample, int value) {
      binarize(
          value, context_.context(sample),
          [&](BitModel& model, bool bit) { encoder.encode(model, bit); },
          [&](uint32_t bits, int count) { encoder.encode_bits(bits, count); });
      if (value == 0) return;
      context_.record(sample, value);
      kept.push_back({context_.patch(), sample, context_.channel(), value});
    });
    return true;
  }

 private:
  float exact(ivec2 sample) const {
    return exact_.at(context_.patch(), sample).value[context_.channel()];
  }
  float weight(ivec2 sample) const {
    return exact_.at(context_.patch(), sample).weight[context_.channel()];
  }

  // The wavelets of edges that share an end overlap, with these inner products, so that each can
  // make up for some of the others' error.
  float overlap(ivec2 sample) const {
    if (context_.channel() != 0 && context_.layer() == geometry_layer) return 0;
    const Neighbors& near = neighbors_[Edge(sample).direction];
    const auto itself = [](float error) { return error; };
    return -0.187f * near.oblique(errors_.at(sample), itself) -
           0.170f * near.in_line(errors_.at(sample), itself);
  }

  float distortion(const OwnedSamples& block) const {
    float sum = 0;
    block.for_each_odd([&](ivec2 sample) {
      const float error = *errors_.at(sample);
      sum += weight(sample) * error * (error + overlap(sample));
    });
    return sum;
  }

  // Until its turn, a small coefficient is taken to be dropped, and a large one to be exact.
  void expect_errors() {
    const std::pair plane(context_.patch(), context_.channel());
    if (std::exchange(errors_of_, plane) == plane) return;
    errors_.clear();
    OwnedSamples(exact_.layout(), plane.first, exact_.cells()).for_each_odd([&](ivec2 sample) {
      *errors_.at(sample) = std::abs(exact(sample)) < 0.6f ? exact(sample) : 0;
    });
  }

  // A trial run, which leaves no trace in the context. Says whether the values beat an empty block.
  bool choose_values(const OwnedSamples& block, float flag_bits) {
    float largest = 0;
    block.for_each_odd([&](ivec2 sample) { largest = std::max(largest, std::abs(exact(sample))); });
    if (largest < 0.5f) return false;

    expect_errors();
    context_.open_block();
    float bits = flag_bits;
    values_.clear();
    block.for_each_odd([&](ivec2 sample) {
      const Choice choice =
          choose(exact(sample) + overlap(sample), weight(sample), context_.context(sample));
      bits += choice.bits;
      values_.push_back(choice.value);
      *errors_.at(sample) = exact(sample) - static_cast<float>(choice.value);
      if (choice.value != 0) context_.record(sample, choice.value);
    });
    bool has_any = false;
    for_each_value(block, [&](ivec2 sample, int value) {
      if (value != 0) context_.record(sample, 0);
      has_any |= value != 0;
    });
    if (!has_any) return false;

    const float cost = bits + distortion(block);
    block.for_each_odd([&](ivec2 sample) { *errors_.at(sample) = exact(sample); });
    if (distortion(block) <= cost) return false;
    for_each_value(
        block, [&](ivec2 sample, int value) { *errors_.at(sample) -= static_cast<float>(value); });
    return true;
  }

  template <class Visit>
  void for_each_value(const OwnedSamples& block, const Visit& visit) const {
    const int* value = values_.data();
    block.for_each_odd([&](ivec2 sample) { visit(sample, *value++); });
  }

  TileContext& context_;
  const PatchGrid<ExactCoefficient>& exact_;
  std::array<Neighbors, 3> neighbors_;
  Plane<float> errors_;
  std::pair<uint32_t, int> errors_of_{none, 0};  // a patch and a channel
  std::vector<int> values_;                      // of the block
};

}  // namespace

void encode_corners(RangeEncoder& encoder, std::span<const ivec3> corners, uint32_t vertex_count) {
  std::array<std::array<IntegerModel, 2>, 2> models;
  for (uint32_t corner = 0; corner < corners.size(); ++corner) {
    for (int channel = 0; channel < 3; ++channel) {
      models[corner < vertex_count][channel != 0].code(encoder, corners[corner][channel]);
    }
  }
}

std::vector<Coefficient> encode_tile(RangeEncoder& encoder, TileContext& context,
                                     const PatchGrid<ExactCoefficient>& exact) {
  std::vector<Coefficient> coefficients;
  BlockEncoder blocks(context, exact);
  context.for_each_block(
      [&](const OwnedSamples& block) { return blocks.encode(encoder, block, coefficients); });
  return coefficients;
}

}  // namespace aqp
