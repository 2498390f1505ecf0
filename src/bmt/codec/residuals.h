// Small signed numbers, three at a time. As in the paper, a number's size is entropy coded and the
// rest of it is raw bits. But one symbol holds all three sizes, which rise and fall together, and
// the encoder chooses where one size ends and the next begins.
#pragma once

#include <array>

#include "bmt/codec/lanes.h"
#include "bmt/codec/streams.h"

namespace aqp::bmt::codec {

// These fix the format. A symbol has a bucket for each lane, or else is an escape, which names one
// width for all.
inline constexpr uint32_t bucket_count = 5;
inline constexpr uint32_t first_escape = bucket_count * bucket_count * bucket_count;

// The buckets of one lane lie end to end among the zigzag codes, from zero.
struct Buckets {
  std::array<uint8_t, bucket_count> widths;  // in bits
  uint8_t widest;                            // no escape needs more
};

// Where the raw bits of a symbol lie, and what they are added to.
struct alignas(64) Fields {
  Lanes shifts, masks, bases;
  std::array<uint8_t, value_lanes> widths;
  uint32_t total_width;
};
using FieldTable = std::array<Fields, 256>;  // for each symbol

FieldTable tabulate_fields(const std::array<Buckets, value_lanes>& buckets);

// Each lane of `residuals` is a signed number of value_bits.
void encode_residuals(std::span<const Lanes> residuals, ByteWriter& writer);

class Residuals {
 public:
  Residuals(ByteReader& reader, size_t count);

  // Gives them in order. It is cheap to copy, so that a loop can keep it in registers.
  class Cursor {
   public:
    explicit Cursor(const Residuals& all)
        : table_(all.table_.data()), symbol_(all.symbols_.data()), bits_(all.bits_) {}

    Lanes next() {
      const Fields& fields = table_[*symbol_++];
      if (fields.total_width < 32) [[likely]] {
        const Lanes window = Lanes{} + bits_.pass(fields.total_width);
        return unzigzag((window >> fields.shifts & fields.masks) + fields.bases);
      }
      const auto& [x, y, z] = fields.widths;
      return unzigzag(Lanes{bits_.get(x), bits_.get(y), bits_.get(z), 0} + fields.bases);
    }

   private:
    const Fields* table_;
    const uint8_t* symbol_;
    BitReader bits_;
  };

 private:
  FieldTable table_;
  Scratch<uint8_t> symbols_;
  Bytes bits_;
};

}  // namespace aqp::bmt::codec
