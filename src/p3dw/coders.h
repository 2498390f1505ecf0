// The coders of the two profiles, and numbers through either. All four have the interface of
// entropy/rans.h, so each part of the format is one template that both writes and reads it.
#pragma once

#include <bit>

#include "base/bits.h"
#include "entropy/rans.h"
#include "p3dw/format.h"

namespace aqp::p3dw {

// The plain profile gives every symbol of an alphabet the same width, the lowest bit first.
class PlainEncoder {
 public:
  static constexpr bool is_encoder = true;

  template <uint32_t Size>
  uint32_t code(SymbolModel<Size>& /*unused*/, uint32_t symbol) {
    return code_bits(symbol, std::bit_width(Size - 1));
  }
  uint32_t code_bits(uint32_t value, uint32_t count) {
    value &= static_cast<uint32_t>((uint64_t{1} << count) - 1);
    bits_.put(value, count);
    return value;
  }
  Bytes finish() && { return {bits_.view().begin(), bits_.view().end()}; }

 private:
  BitWriter bits_;
};

class PlainDecoder {
 public:
  static constexpr bool is_encoder = false;

  explicit PlainDecoder(ByteSpan bytes) : padded_(BitReader::pad(bytes)), bits_(padded_) {}
  PlainDecoder(const PlainDecoder&) = delete;
  PlainDecoder& operator=(const PlainDecoder&) = delete;

  template <uint32_t Size>
  uint32_t code(SymbolModel<Size>& /*unused*/, uint32_t unknown) {
    const uint32_t symbol = code_bits(unknown, std::bit_width(Size - 1));
    if (symbol >= Size) fail_damaged("a symbol is unknown");
    return symbol;
  }
  uint32_t code_bits(uint32_t /*unknown*/, uint32_t count) { return bits_.get(count); }
  bool is_at_end() const { return bits_.remaining() < 8; }

 private:
  Bytes padded_;
  BitReader bits_;
};

template <class Coder>
inline constexpr bool is_compact =
    std::is_same_v<Coder, RansEncoder> || std::is_same_v<Coder, RansDecoder>;

// What an encoder is to write. A decoder has no such values.
template <class Coder, class Values>
auto given(const Values& values, size_t i) {
  using Value = std::remove_cvref_t<decltype(values[i])>;
  return Coder::is_encoder ? values[i] : Value{};
}

// 0, 1, -1, 2, -2... as 0, 1, 2, 3, 4...
inline uint32_t fold_sign(int32_t value) {
  return value > 0 ? 2 * static_cast<uint32_t>(value) - 1 : -2 * static_cast<uint32_t>(value);
}
inline int32_t unfold_sign(uint32_t folded) {
  const uint32_t flip = (folded & 1) - 1;
  return static_cast<int32_t>((((folded + 1) >> 1) ^ flip) - flip);
}

// Four times the binary logarithm, from the top three bits; 0 for 0. The value is below 2^53, so a
// double has those bits exactly, and finds them faster than the oldest x86-64 counts zeros.
inline int quarter_octaves(int64_t value) {
  return static_cast<int>(std::bit_cast<uint64_t>(static_cast<double>(value + (value == 0))) >>
                          50) -
         4 * 1023;
}

// A number is one of these buckets, and raw bits for its place there. The last is for all the
// rest, and says first how many bits it has.
using NumberModel = SymbolModel<16>;
inline constexpr std::array<uint8_t, 16> bucket_starts{0,  1,  2,  3,  5,  7,   11,  15,
                                                       23, 31, 47, 63, 95, 127, 191, 255};
inline constexpr std::array<uint8_t, 15> bucket_bits{0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6};

// The `shift` lowest bits are raw too.
template <class Coder>
[[gnu::always_inline]] inline uint32_t code_number(Coder& coder, NumberModel& model,
                                                   uint32_t number, uint32_t shift = 0) {
  uint32_t bucket = 0;
  if constexpr (Coder::is_encoder) {
    for (const uint32_t start : std::span(bucket_starts).subspan(1))
      bucket += number >> shift >= start;
  }
  bucket = coder.code(model, bucket);
  const uint32_t start = uint32_t{bucket_starts[bucket]} << shift;
  if (bucket < bucket_bits.size()) [[likely]] {
    return start + coder.code_bits(number - start, bucket_bits[bucket] + shift);
  }
  const uint32_t above = number - start + 1;
  const uint32_t width = coder.code_bits(static_cast<uint32_t>(std::bit_width(above)) - 1, 5);
  return start - 1 + (1u << width | coder.code_bits(above, width));
}

// Differences from predictions. The size of the next is foreseen, in quarter octaves, from a hint
// and from how far off such hints have been, and it chooses the frequencies.
class ResidualModel {
 public:
  // What is learnt of one kind of hint.
  struct Bias {
    int32_t sum = 0;
  };

  template <class Coder>
  [[gnu::always_inline]] int32_t code(Coder& coder, int32_t residual, int hint, Bias& bias) {
    const int foreseen = hint + (bias.sum >> bias_memory);
    const int expected = std::min(std::max(foreseen, 0), most_expected);
    const int shift = std::max(expected - (2 * contexts - 4), 0) >> 2;
    const uint32_t folded = code_number(coder, models_[(expected >> 1) - 2 * shift],
                                        fold_sign(residual), static_cast<uint32_t>(shift));
    bias.sum += quarter_octaves(int64_t{folded} + 1) - foreseen;
    return unfold_sign(folded);
  }

  void age() {
    for (NumberModel& model : models_) model.age();
  }

 private:
  static constexpr int contexts = 11;  // of half an octave; larger residuals are shifted down
  static constexpr int most_expected = 4 * most_grid_bits;
  static constexpr int bias_memory = 5;

  std::array<NumberModel, contexts> models_;
};

}  // namespace aqp::p3dw
