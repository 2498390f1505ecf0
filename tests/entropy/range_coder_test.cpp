#include "support/catch.h"

#include "entropy/range_coder.h"

#include "base/random.h"
#include "entropy/integer_model.h"

namespace aqp {
namespace {

TEST_CASE("bits come back, at little more than their entropy") {
  const double chance = GENERATE(0.5, 0.1, 0.995);
  constexpr int count = 40'000;
  Random random(1);
  std::vector<bool> bits;
  RangeEncoder encoder;
  BitModel model;
  double entropy = 0;
  for (int i = 0; i < count; ++i) {
    bits.push_back(random.uniform() < chance);
    entropy -= std::log2(bits.back() ? chance : 1 - chance);
    encoder.encode(model, bits.back());
  }
  const Bytes code = std::move(encoder).finish();
  CHECK(8.0 * static_cast<double>(code.size()) < entropy + 0.004 * count);

  RangeDecoder decoder(code);
  model = {};
  std::vector<bool> decoded(count);
  for (auto&& bit : decoded) bit = decoder.decode(model);
  CHECK(decoded == bits);
}

TEST_CASE("short streams of integers of every width come back, carries and all") {
  for (uint64_t seed = 0; seed < 400; ++seed) {
    Random random(seed);
    std::vector<int32_t> values(random.below(12));
    RangeEncoder encoder;
    IntegerModel model;
    for (int32_t& value : values) {
      value = static_cast<int32_t>(random.next() | 2) >> random.below(32);
      model.code(encoder, value);
    }
    const Bytes code = std::move(encoder).finish();
    RangeDecoder decoder(code);
    model = {};
    for (const int32_t value : values) REQUIRE(model.code(decoder) == value);
  }
}

}  // namespace
}  // namespace aqp
