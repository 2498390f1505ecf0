// The adaptive models that all parts of a node are coded with.
#pragma once

#include "catp/integers.h"
#include "entropy/range_coder.h"

namespace aqp::catp {

// A node is too small to learn its models from nothing, so each starts from a guess.
constexpr BitModel guess(uint32_t ones, uint32_t among) {
  constexpr uint32_t worth_bits = 6;
  return {BitModel::certain / among * ones, worth_bits};
}

// Whole numbers near a prediction. They are ranked by their distance from it, and the rank gets an
// adaptive Golomb code, chosen by how far they are expected to be.
class ResidualModel {
 public:
  // `prediction` and `expected` have fraction_bits. The value must be within 1000 of the first.
  template <class Coder>
  int code(Coder& coder, int value, int prediction, int expected) {
    const int nearest = (prediction + one / 2) >> fraction_bits;
    const int fraction = prediction - one * nearest;
    const int sign = fraction >> 31 | 1;
    const int away = (value - nearest) * sign;
    const int scale = scale_of((3 * expected + (recent_ >> memory_bits)) / 4);
    // 0, 1, -1, 2, -2...
    const auto zigzag = static_cast<uint32_t>(-2 * away ^ -away >> 31);
    const auto rank =
        static_cast<int>(code_rank(coder, zigzag, scale, std::abs(fraction) >= one / 4));
    value = nearest - sign * (rank >> 1 ^ -(rank & 1));
    recent_ += std::abs(one * value - prediction) - (recent_ >> memory_bits);
    return value;
  }

 private:
  static constexpr int scales = 22;       // two to an octave
  static constexpr int fine_scales = 10;  // at which the prediction's fraction matters
  static constexpr uint32_t modelled_quotients = 5;
  static constexpr uint32_t escape = 24;
  static constexpr int escape_bits = 12;
  static constexpr int memory_bits = 3;
  using Models = std::array<std::array<BitModel, modelled_quotients>, scales + fine_scales>;

  static constexpr int scale_of(int expected) {
    const auto size = static_cast<uint32_t>(std::max(expected, 2));
    const int octave = static_cast<int>(std::bit_width(size)) - 1;
    return std::min(2 * octave + static_cast<int>(size >> (octave - 1) & 1), scales - 1);
  }
  static constexpr int raw_bits(int scale) { return std::max(scale / 2 - fraction_bits, 0); }

  // Geometric distributions with the expected means.
  static constexpr Models first_models() {
    Models models;
    for (int row = 0; row < scales + fine_scales; ++row) {
      const int scale = row % scales;
      const uint32_t mean = (2u + scale % 2) << (scale / 2) >> raw_bits(scale);
      models[row].fill(guess(mean, mean + one));
    }
    return models;
  }

  template <class Coder>
  uint32_t code_rank(Coder& coder, uint32_t rank, int scale, bool is_between) {
    auto& models = models_[scale + scales * (int{is_between} & int{scale < fine_scales})];
    const int raw = raw_bits(scale);
    uint32_t quotient = 0;
    while (coder.code(models[std::min(quotient, modelled_quotients - 1)], rank >> raw > quotient)) {
      if (++quotient == escape) return coder.code_bits(rank, escape_bits);
    }
    return quotient << raw | coder.code_bits(rank, raw);
  }

  Models models_ = first_models();
  int recent_ = one << memory_bits;  // a running mean of the distances
};

}  // namespace aqp::catp
