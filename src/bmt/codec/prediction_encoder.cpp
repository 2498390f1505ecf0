#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <glm/mat3x3.hpp>
#include <glm/matrix.hpp>

#include "base/vectors.h"
#include "bmt/codec/estimate.h"
#include "bmt/codec/prediction.h"
#include "bmt/codec/residuals.h"
#include "bmt/codec/tangents.h"

namespace aqp::bmt::codec {
namespace {

// A context with fewer vertices would not repay a rule of its own, and shares that of its place.
constexpr uint32_t least_for_own_rule = 96;
constexpr uint32_t most_fitted = 256;
constexpr int fitting_rounds = 6;
// In squared steps. Errors below it are mostly rounding, and no weights would remove them.
constexpr double error_floor = 4;
// Tangent planes slow decoding by about a tenth, so they must save this much for each vertex.
constexpr float least_saved_bits = 0.4f;

// One vertex's part in the normal equations. All its values are taken from that of its focus.
struct Sample {
  glm::dmat3 gram;  // of the previous vertex, the one behind and the one ahead
  dvec3 target;     // their products with its own value
  double square;    // of its own value

  double error(const dvec3& weights) const {
    return std::abs(square + glm::dot(weights, gram * weights - 2.0 * target)) + error_floor;
  }
};

Sample take_sample(const Values& values, const Stencil& stencil, size_t v) {
  const auto offset = [&](size_t other) {
    const SignedLanes lanes = as_signed(values[other] - values[stencil.focus]);
    return dvec3(lanes[0], lanes[1], lanes[2]);
  };
  const glm::dmat3 taps(offset(v - 1), offset(stencil.behind), offset(stencil.ahead));
  const dvec3 own = offset(v);
  return {glm::transpose(taps) * taps, own * taps, squared_length(own)};
}

// What a residual costs grows with its logarithm, not with its square.
float cost_of_weights(std::span<const Sample> samples, const dvec3& weights) {
  float cost = 0;
  for (const Sample& sample : samples)
    cost += rough_log2(static_cast<float>(sample.error(weights)));
  return cost;
}

// One round of reweighted least squares, which lowers that cost.
dvec3 refit(std::span<const Sample> samples, const dvec3& weights) {
  glm::dmat3 gram(0);
  dvec3 target(0);
  for (const Sample& sample : samples) {
    const double share = 1 / sample.error(weights);
    gram += sample.gram * share;
    target += sample.target * share;
  }
  // A slight pull toward the old weights settles what the samples leave open.
  const double pull = 1e-3 + 1e-9 * (gram[0][0] + gram[1][1] + gram[2][2]);
  return glm::inverse(gram + glm::dmat3(pull)) * (target + pull * weights);
}

WeightRule fit_rule(uint32_t key, std::span<const Sample> samples) {
  // The cost has a narrow dip wherever part of a scan is a regular grid, so the start matters.
  const std::array<dvec3, 5> starts{refit(samples, dvec3(0)), dvec3(1, -1, 0), dvec3(1, 0, 1),
                                    dvec3(0, -1, 0), dvec3(1, 0, 0)};
  dvec3 weights = std::ranges::min(
      starts, {}, [&](const dvec3& start) { return cost_of_weights(samples, start); });
  for (int round = 0; round < fitting_rounds; ++round) weights = refit(samples, weights);
  const auto round = [](double weight) {
    return static_cast<int8_t>(std::lrint(std::clamp(weight * (1 << weight_shift), -128.0, 127.0)));
  };
  return {static_cast<uint8_t>(key), round(weights[0]), round(weights[1]), round(weights[2])};
}

// The rules for places come first, so that those for contexts overrule them.
std::vector<WeightRule> fit_rules(const Values& values, const Stencils& stencils) {
  constexpr uint32_t key_count = context_count + place_count;
  std::array<uint32_t, key_count> counts{};
  for (size_t v = 1; v < values.size(); ++v) ++counts[stencils.context(v)];
  std::array<uint32_t, context_count> keys;
  for (uint32_t context = 0; context < context_count; ++context) {
    const bool is_rare = counts[context] < least_for_own_rule;
    keys[context] = is_rare ? context_count + context / variant_count : context;
    if (is_rare) counts[keys[context]] += std::exchange(counts[context], 0);
  }
  std::array<uint32_t, key_count> ends;
  std::exclusive_scan(counts.begin(), counts.end(), ends.begin(), 0u);
  Scratch<uint32_t> by_key(values.size());
  for (uint32_t v = 1; v < values.size(); ++v) by_key[ends[keys[stencils.context(v)]]++] = v;

  std::vector<WeightRule> rules;
  std::vector<Sample> samples;
  for (uint32_t key = key_count; key-- != 0;) {
    if (counts[key] <= sizeof(WeightRule)) continue;
    samples.clear();
    const uint32_t stride = counts[key] / most_fitted + 1;
    for (uint32_t i = ends[key] - counts[key]; i < ends[key]; i += stride) {
      samples.push_back(take_sample(values, stencils.stencils[by_key[i]], by_key[i]));
    }
    rules.push_back(fit_rule(key, samples));
  }
  return rules;
}

uint32_t magnitude_bits(Lanes difference) {
  const Lanes codes = zigzag(difference);
  return static_cast<uint32_t>(std::bit_width(codes[0] | codes[1] | codes[2]));
}

// Enough that nearly all edges fit edge_bits.
uint32_t choose_edge_shift(const Values& positions, const Stencils& stencils) {
  std::array<uint32_t, 33> of_width{};
  for (size_t v = stencils.chain; v < positions.size(); ++v) {
    const Stencil& stencil = stencils.stencils[v];
    ++of_width[magnitude_bits(positions[stencil.ahead] - positions[stencil.behind])];
  }
  uint32_t width = value_bits;
  for (size_t above = 0; width > edge_bits; --width) {
    above += of_width[width];
    if (above > positions.size() / 200) break;
  }
  return width - edge_bits;
}

Values in_tangent_planes(Values residuals, const Values& positions, const Stencils& stencils,
                         uint32_t edge_shift) {
  const Tangents tangents{positions.data(), stencils.stencils.data(), edge_shift};
  for (uint32_t v = stencils.chain; v + tangent_block <= positions.size(); v += tangent_block) {
    tangents.from_axes(v, std::span(residuals).subspan(v).first<tangent_block>());
  }
  return residuals;
}

// For each of them, but for a constant.
float estimate_bits(const Values& residuals) {
  double bits = 0;
  for (const Lanes residual : residuals) {
    const FloatLanes sizes = as_floats(as_signed(zigzag(residual))) + 2;
    bits += rough_log2(sizes[0] * sizes[1] * sizes[2]);
  }
  return static_cast<float>(bits / static_cast<double>(residuals.size()));
}

}  // namespace

void encode_values(const Values& values, const Stencils& stencils, Meaning meaning,
                   ByteWriter& writer) {
  const std::vector<WeightRule> rules = fit_rules(values, stencils);
  const Predictor predictor(rules);
  Values residuals(values.size());
  residuals[0] = Lanes{};
  for (size_t v = 1; v < values.size(); ++v) {
    const Lanes prediction =
        predictor.predict(values.data(), stencils.stencils[v], stencils.variants[v], values[v - 1]);
    residuals[v] = as_unsigned(wrap(values[v] - prediction));
  }

  uint32_t tangents = 0;
  if (meaning == Meaning::positions) {
    const uint32_t edge_shift = choose_edge_shift(values, stencils);
    Values framed = in_tangent_planes(residuals, values, stencils, edge_shift);
    if (estimate_bits(framed) + least_saved_bits < estimate_bits(residuals)) {
      residuals = std::move(framed);
      tangents = edge_shift + 1;
    }
  }

  for (uint32_t lane = 0; lane < value_lanes; ++lane) writer.varint(values[0][lane]);
  writer.varint(rules.size());
  for (const WeightRule& rule : rules) writer.put(rule);
  writer.varint(tangents);
  encode_residuals(std::span(residuals).subspan(1), writer);
}

}  // namespace aqp::bmt::codec
