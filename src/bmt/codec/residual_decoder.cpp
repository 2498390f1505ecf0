#include <algorithm>

#include "bmt/codec/residuals.h"
#include "entropy/tunstall.h"

namespace aqp::bmt::codec {
namespace {

std::array<Buckets, value_lanes> read_buckets(ByteReader& reader) {
  const auto buckets = reader.get<std::array<Buckets, value_lanes>>();
  for (const Buckets& lane : buckets) {
    if (std::max(std::ranges::max(lane.widths), lane.widest) > value_bits) {
      fail_damaged("a residual is too wide");
    }
  }
  return buckets;
}

struct Field {
  uint32_t base;
  uint8_t width;
};

Fields join_fields(Field x, Field y, Field z) {
  return {Lanes{0, x.width, uint32_t{x.width} + y.width, 0},
          Lanes{1u << x.width, 1u << y.width, 1u << z.width, 1} - 1,
          Lanes{x.base, y.base, z.base, 0},
          {x.width, y.width, z.width},
          uint32_t{x.width} + y.width + z.width};
}

}  // namespace

FieldTable tabulate_fields(const std::array<Buckets, value_lanes>& buckets) {
  std::array<std::array<Field, bucket_count>, value_lanes> fields;
  for (uint32_t lane = 0; lane < value_lanes; ++lane) {
    for (uint32_t bucket = 0, base = 0; bucket < bucket_count; ++bucket) {
      fields[lane][bucket] = {base, buckets[lane].widths[bucket]};
      base += 1u << buckets[lane].widths[bucket];
    }
  }
  FieldTable table;
  size_t symbol = 0;
  for (const Field x : fields[0]) {
    for (const Field y : fields[1]) {
      for (const Field z : fields[2]) table[symbol++] = join_fields(x, y, z);
    }
  }
  for (uint8_t width = 0; symbol < table.size(); ++width) {
    const auto field = [&](size_t lane) { return Field{0, std::min(width, buckets[lane].widest)}; };
    table[symbol++] = join_fields(field(0), field(1), field(2));
  }
  return table;
}

Residuals::Residuals(ByteReader& reader, size_t count)
    : table_(tabulate_fields(read_buckets(reader))), symbols_(count) {
  decode_tunstall(reader, symbols_);
  bits_ = read_bits(reader);
}

}  // namespace aqp::bmt::codec
