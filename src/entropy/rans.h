// Symbols of a small alphabet with adaptive frequencies, in one step each (Duda, "Asymmetric
// numeral systems"). p3dw(5) specifies the arithmetic.
//
// The encoder and the decoder have one interface, so that a format is written once, as a template:
// code() takes the value that an encoder knows, and returns the value that both then know.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <deque>
#include <numeric>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "base/bytes.h"

namespace aqp {

inline constexpr uint32_t rans_precision = 15;  // frequencies add up to 2 to this

// It counts every symbol, but works out the frequencies only now and then.
template <uint32_t Size>
class SymbolModel {
 public:
  static_assert(Size >= 2 && Size <= 16);

  SymbolModel() {
    counts_.fill(1);
    refresh();
  }

  uint32_t start(uint32_t symbol) const { return starts_[symbol]; }
  uint32_t frequency(uint32_t symbol) const { return starts_[symbol + 1] - start(symbol); }

  // The symbol whose range has `slot`, or else the last.
  uint32_t find(uint32_t slot) const {
#ifdef __SSE2__
    if constexpr (Size == 16) {
      const __m128i wanted = _mm_set1_epi16(static_cast<int16_t>(slot));
      const auto* ends = reinterpret_cast<const __m128i*>(&starts_[1]);
      const int is_above =
          _mm_movemask_epi8(_mm_packs_epi16(_mm_cmpgt_epi16(_mm_loadu_si128(ends), wanted),
                                            _mm_cmpgt_epi16(_mm_loadu_si128(ends + 1), wanted)));
      return static_cast<uint32_t>(
          std::countr_zero(static_cast<uint32_t>(is_above) | 1u << (Size - 1)));
    }
#endif
    uint32_t symbol = 0;
    for (uint32_t i = 1; i < Size; ++i) symbol += slot >= starts_[i];
    return symbol;
  }

  void update(uint32_t symbol) {
    counts_[symbol] = static_cast<uint16_t>(counts_[symbol] + weight);
    if (--wait_ == 0) [[unlikely]] {
      refresh();
    }
  }

  // Where the source is known to change: what was seen counts only as a few symbols from here on.
  void age() {
    const uint32_t total = sum_counts();
    if (total <= old_memory) return;
    for (uint16_t& count : counts_) count = static_cast<uint16_t>(1 + count * old_memory / total);
    refresh();
  }

 private:
  // One short of the full range, so that every start fits a signed lane.
  static constexpr uint32_t range = (1 << rans_precision) - 1;
  static constexpr uint32_t weight =
      4;  // of a symbol that was seen, beside the 1 that each starts with
  static constexpr uint32_t memory = 2048 * weight;
  static constexpr uint32_t old_memory = 32 * weight;
  static constexpr uint32_t longest_wait = 64;

  uint32_t sum_counts() const { return std::accumulate(counts_.begin(), counts_.end(), 0u); }

  [[gnu::noinline]] void refresh() {
    const uint32_t total = sum_counts();
    const uint32_t scale = ((range - Size) << 16) / total;
    starts_[Size] = range;
    for (uint32_t symbol = 0, below = 0; symbol < Size; below += counts_[symbol++]) {
      starts_[symbol] = static_cast<uint16_t>(symbol + (below * scale >> 16));
    }
    wait_ = static_cast<uint16_t>(std::min(1 + total / (8 * weight), longest_wait));
    if (total <= memory) return;
    for (uint16_t& count : counts_) count = static_cast<uint16_t>(count - count / 4);
  }

  std::array<uint16_t, Size + 1> starts_;
  uint16_t wait_;
  std::array<uint16_t, Size> counts_;
};

// It keeps its symbols until the end, since they must be coded last to first.
class RansEncoder {
 public:
  static constexpr bool is_encoder = true;

  template <uint32_t Size>
  uint32_t code(SymbolModel<Size>& model, uint32_t symbol) {
    ranges_.push_back(
        {model.start(symbol), static_cast<uint16_t>(model.frequency(symbol)), rans_precision});
    model.update(symbol);
    return symbol;
  }
  // The low `count` bits of `value`, at most 32, each as likely 0 as 1.
  uint32_t code_bits(uint32_t value, uint32_t count) {
    value &= static_cast<uint32_t>((uint64_t{1} << count) - 1);
    if (count != 0) ranges_.push_back({value, 1, static_cast<uint8_t>(count)});
    return value;
  }

  Bytes finish() &&;

 private:
  struct Range {
    uint32_t start;
    uint16_t frequency;
    uint8_t precision;
  };
  std::deque<Range> ranges_;  // which never holds them twice as it grows
};

// Any bytes decode to something: the caller bounds what it reads.
class RansDecoder {
 public:
  static constexpr bool is_encoder = false;

  // Throws Fault::corrupt if they have not the length of a stream.
  explicit RansDecoder(ByteSpan bytes);

  template <uint32_t Size>
  [[gnu::always_inline]] uint32_t code(SymbolModel<Size>& model, uint32_t /*unknown*/) {
    const uint32_t slot = state_ & ((1 << rans_precision) - 1);
    const uint32_t symbol = model.find(slot);
    state_ = model.frequency(symbol) * (state_ >> rans_precision) + slot - model.start(symbol);
    refill();
    model.update(symbol);
    return symbol;
  }
  [[gnu::always_inline]] uint32_t code_bits(uint32_t /*unknown*/, uint32_t count) {
    const auto value = static_cast<uint32_t>(state_ & ((uint64_t{1} << count) - 1));
    state_ >>= count;
    refill();
    return value;
  }

  // As it is after all that an encoder wrote, and hardly ever else.
  bool is_at_end() const { return state_ == 0 && next_ == end_; }

 private:
  void refill() {
    if (state_ >> 32 != 0 || next_ == end_) return;
    uint32_t word;
    std::memcpy(&word, next_, sizeof word);
    next_ += sizeof word;
    state_ = state_ << 32 | word;
  }

  uint64_t state_;
  const uint8_t* next_;
  const uint8_t* end_;
};

}  // namespace aqp
