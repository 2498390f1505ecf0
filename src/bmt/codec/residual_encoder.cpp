#include <algorithm>
#include <limits>
#include <numeric>

#include "bmt/codec/estimate.h"
#include "bmt/codec/residuals.h"
#include "entropy/tunstall.h"

namespace aqp::bmt::codec {
namespace {

uint32_t width_of(uint32_t code) {
  return static_cast<uint32_t>(std::bit_width(code));
}

Lanes codes_of(Lanes residual) {
  return zigzag(as_unsigned(wrap(residual)));
}

// Finds the widths that code one lane in the fewest bits, by branch and bound.
class BucketSearch {
 public:
  BucketSearch(std::span<const Lanes> residuals, uint32_t lane) {
    const size_t stride = residuals.size() / most_samples + 1;
    std::vector<uint32_t> codes;
    std::array<uint32_t, value_bits + 1> of_width{};
    for (size_t i = 0; i < residuals.size(); i += stride) {
      codes.push_back(codes_of(residuals[i])[lane]);
      ++of_width[width_of(codes.back())];
    }
    // The histogram reaches twice as far as all but a few of the codes.
    uint32_t reach = value_bits;
    for (size_t above = 0; reach > 0 && (above += of_width[reach]) <= codes.size() / 50;) --reach;
    scale_ = std::max(reach + 1, bin_bits) - bin_bits;
    for (const uint32_t code : codes) ++below_[std::min(code >> scale_, bins) + 1];
    std::partial_sum(below_.begin(), below_.end(), below_.begin());
    extend(0, 0, 0, 0);
  }

  const std::array<uint8_t, bucket_count>& best() const { return best_; }

 private:
  static constexpr size_t most_samples = 4096;
  static constexpr uint32_t bin_bits = 10, bins = 1 << bin_bits;
  // What an escape wastes in this lane and in the two others.
  static constexpr float escape_bits = 6;

  float cost_of(uint32_t count, float raw_bits) const {
    return static_cast<float>(count) * raw_bits + information(count, below_.back());
  }

  // Places and widths are in bins. Widths never fall, as the codes thin out.
  void extend(uint32_t bucket, uint32_t start, uint32_t least_width, float cost) {
    const uint32_t before = below_[std::min(start, bins)], rest = below_.back() - before;
    if (cost + cost_of(rest, static_cast<float>(least_width)) >= least_cost_) return;
    if (bucket == bucket_count) {
      cost += cost_of(rest, static_cast<float>(width_of(start)) + escape_bits);
      if (cost < least_cost_) best_ = widths_;
      least_cost_ = std::min(cost, least_cost_);
      return;
    }
    for (uint32_t width = least_width; width < bin_bits; ++width) {
      const uint32_t end = start + (1u << width), count = below_[std::min(end, bins)] - before;
      widths_[bucket] = static_cast<uint8_t>(width + scale_);
      extend(bucket + 1, end, width, cost + cost_of(count, static_cast<float>(width)));
    }
  }

  uint32_t scale_ = 0;                      // a bin has 2^scale_ codes
  std::array<uint32_t, bins + 2> below_{};  // for each bin, the codes before it; and then all
  float least_cost_ = std::numeric_limits<float>::max();
  std::array<uint8_t, bucket_count> widths_{}, best_{};
};

std::array<Buckets, value_lanes> choose_buckets(std::span<const Lanes> residuals) {
  Lanes all{};
  for (const Lanes residual : residuals) all |= codes_of(residual);
  std::array<Buckets, value_lanes> buckets;
  for (uint32_t lane = 0; lane < value_lanes; ++lane) {
    buckets[lane] = {BucketSearch(residuals, lane).best(),
                     static_cast<uint8_t>(width_of(all[lane]))};
  }
  return buckets;
}

}  // namespace

void encode_residuals(std::span<const Lanes> residuals, ByteWriter& writer) {
  const std::array<Buckets, value_lanes> buckets = choose_buckets(residuals);
  const FieldTable table = tabulate_fields(buckets);
  std::array<SignedLanes, bucket_count> lasts;
  for (uint32_t bucket = 0; bucket < bucket_count; ++bucket) {
    const Fields& fields = table[(bucket * bucket_count + bucket) * bucket_count + bucket];
    lasts[bucket] = as_signed(fields.bases + fields.masks);
  }

  Bytes symbols(residuals.size());
  BitWriter bits;
  for (size_t i = 0; i < residuals.size(); ++i) {
    const Lanes codes = codes_of(residuals[i]);
    SignedLanes passed{};
    for (const SignedLanes last : lasts) passed -= as_signed(codes) > last;
    const Lanes bucket = as_unsigned(passed);
    const bool escapes = std::max({bucket[0], bucket[1], bucket[2]}) == bucket_count;
    symbols[i] = static_cast<uint8_t>(
        escapes ? first_escape + width_of(codes[0] | codes[1] | codes[2])
                : (bucket[0] * bucket_count + bucket[1]) * bucket_count + bucket[2]);
    const Fields& fields = table[symbols[i]];
    const Lanes raw = codes - fields.bases;
    for (uint32_t lane = 0; lane < value_lanes; ++lane) bits.put(raw[lane], fields.widths[lane]);
  }
  writer.put(buckets);
  encode_tunstall(symbols, writer);
  writer.sized(bits.view());
}

}  // namespace aqp::bmt::codec
