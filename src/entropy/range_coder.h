// A binary range coder with adaptive probabilities (Martin, "Range encoding: an algorithm for
// removing redundancy from a digitised message"). aqp(5) specifies its arithmetic.
//
// As in rans.h, code() and code_bits() let a format be written once, as a template: they take the
// value that an encoder knows, and return the value that both sides then know.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "base/bytes.h"

namespace aqp {

// The chance that a bit is 1. It moves by 1 / (bits seen + 2), which is the running frequency,
// until that falls to a floor at which it still follows a source that drifts.
class BitModel {
 public:
  static constexpr uint32_t certain = 1 << 16;

  constexpr BitModel() = default;
  // As if `seen` bits had shown `chance`, in 65536ths.
  constexpr BitModel(uint32_t chance, uint32_t seen)
      : chance_(static_cast<uint16_t>(std::clamp(chance, margin, certain - margin))),
        seen_(static_cast<uint16_t>(std::min(seen, memory))) {}

  uint32_t chance() const { return chance_; }
  // In bits; for encoders, which weigh choices by it.
  float cost(bool bit) const { return costs[(bit ? chance_ : certain - chance_) >> 4]; }

  void update(bool bit) {
    const int32_t goal = bit ? certain - margin : margin;
    chance_ = static_cast<uint16_t>(chance_ + ((goal - chance_) * rates[seen_] >> 15));
    seen_ = static_cast<uint16_t>(seen_ + (seen_ < memory));
  }

 private:
  static constexpr uint32_t margin = 32;
  static constexpr uint32_t memory = 254;
  static constexpr auto rates = [] {
    std::array<uint16_t, memory + 1> table{};
    for (uint32_t n = 0; n <= memory; ++n) table[n] = static_cast<uint16_t>((1 << 15) / (n + 2));
    return table;
  }();
  static const std::array<float, (certain >> 4)> costs;

  uint16_t chance_ = certain / 2;
  uint16_t seen_ = 0;
};

class RangeEncoder {
 public:
  void encode(BitModel& model, bool bit) {
    narrow((range_ >> 16) * model.chance(), bit);
    model.update(bit);
  }
  // The low `count` bits of `value`, highest first, each as likely 0 as 1.
  void encode_bits(uint32_t value, int count) {
    while (count-- > 0) narrow(range_ >> 1, (value >> count & 1) != 0);
  }
  bool code(BitModel& model, bool bit) {
    encode(model, bit);
    return bit;
  }
  // At most 31.
  uint32_t code_bits(uint32_t value, int count) {
    encode_bits(value, count);
    return value & ((1u << count) - 1);
  }
  // As few bytes as decode rightly when zeros follow them.
  Bytes finish() &&;

 private:
  void narrow(uint32_t ones, bool bit) {
    if (!bit) low_ += ones;
    range_ = bit ? ones : range_ - ones;
    for (; range_ < 1 << 24; range_ <<= 8) shift_out();
  }
  void shift_out();

  Bytes bytes_;
  uint64_t low_ = 0;  // bit 32 is a carry into bytes_
  uint32_t range_ = UINT32_MAX;
};

// Any bytes decode to something, and zeros follow the last: the caller bounds what it reads.
class RangeDecoder {
 public:
  explicit RangeDecoder(ByteSpan bytes) : next_(bytes.data()), end_(next_ + bytes.size()) {
    for (int i = 0; i < 4; ++i) shift_in();
  }

  bool decode(BitModel& model) {
    const bool bit = narrow((range_ >> 16) * model.chance());
    model.update(bit);
    return bit;
  }
  uint32_t decode_bits(int count) {
    uint32_t value = 0;
    while (count-- > 0) value = value << 1 | narrow(range_ >> 1);
    return value;
  }
  bool code(BitModel& model, bool /*unknown*/) { return decode(model); }
  uint32_t code_bits(uint32_t /*unknown*/, int count) { return decode_bits(count); }

 private:
  bool narrow(uint32_t ones) {
    const bool bit = code_ < ones;
    code_ -= bit ? 0 : ones;
    range_ = bit ? ones : range_ - ones;
    for (; range_ < 1 << 24; range_ <<= 8) shift_in();
    return bit;
  }
  void shift_in() { code_ = code_ << 8 | (next_ != end_ ? *next_++ : 0u); }

  const uint8_t* next_;
  const uint8_t* end_;
  uint32_t code_ = 0;
  uint32_t range_ = UINT32_MAX;
};

}  // namespace aqp
