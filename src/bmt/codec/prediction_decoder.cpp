#include <algorithm>

#include "bmt/codec/prediction.h"
#include "bmt/codec/residuals.h"
#include "bmt/codec/tangents.h"

namespace aqp::bmt::codec {
namespace {

Predictor read_predictor(ByteReader& reader) {
  constexpr uint32_t key_count = context_count + place_count;
  std::vector<WeightRule> rules(reader.varint_at_most(key_count, "the count of weights"));
  for (WeightRule& rule : rules) {
    rule = reader.get<WeightRule>();
    if (rule.key >= key_count) fail_damaged("a node has weights for an unknown context");
  }
  return Predictor(rules);
}

// The first value is known. Those from `framed`, if any, have tangent planes.
void add_predictions(const Stencils& all, const Predictor& predictor, Residuals::Cursor residuals,
                     size_t framed, uint32_t edge_shift, Lanes* const values) {
  const Stencil* const stencils = all.stencils.data();
  const uint8_t* const variants = all.variants.data();
  const size_t count = all.size();
  size_t v = 1;
  Lanes previous = values[0];
  const auto add = [&](Lanes residual) {
    previous = (predictor.predict(values, stencils[v], variants[v], previous) + residual);
    previous &= value_mask;
    values[v++] = previous;
  };
  while (v < framed) add(residuals.next());
  while (v + tangent_block <= count) {
    std::array<Lanes, tangent_block> block;
    for (Lanes& residual : block) residual = residuals.next();
    Tangents{values, stencils, edge_shift}.to_axes(static_cast<uint32_t>(v), block);
    std::ranges::for_each(block, add);
  }
  while (v < count) add(residuals.next());
}

}  // namespace

Stencils chain_stencils(uint32_t count, uint32_t extra) {
  Stencils chain{Scratch<Stencil>(count + extra), Bytes(count + extra), count};
  for (uint32_t v = 0; v < count; ++v) {
    const auto back = [&](uint32_t steps) { return v - std::min(v, steps); };
    chain.stencils[v] = {back(2), back(3), back(4), first_context(Place::in_chain)};
  }
  return chain;
}

Predictor::Predictor(std::span<const WeightRule> rules) {
  constexpr uint32_t one = 1 << weight_shift;
  weights_.fill({Lanes{}, Lanes{} + one, Lanes{}, Lanes{}});
  for (const auto& [key, previous, behind, ahead] : rules) {
    const auto widen = [](int weight) { return Lanes{} + static_cast<uint32_t>(weight); };
    const Weights weights{one - widen(previous + behind + ahead), widen(previous), widen(behind),
                          widen(ahead)};
    if (key < context_count) {
      weights_[key] = weights;
    } else {
      std::fill_n(&weights_[first_context(Place{key - context_count})], variant_count, weights);
    }
  }
}

Values decode_values(ByteReader& reader, const Stencils& stencils) {
  Values values(stencils.size());
  const auto number = [&] { return reader.varint_at_most(value_mask, "a first value"); };
  values[0] = Lanes{number(), number(), number(), 0};
  const Predictor predictor = read_predictor(reader);
  const uint32_t tangents = reader.varint_at_most(most_edge_shift + 1, "an edge's shift");
  const Residuals residuals(reader, values.size() - 1);
  run_kernel([&] {
    add_predictions(stencils, predictor, Residuals::Cursor(residuals),
                    tangents == 0 ? values.size() : stencils.chain, tangents - 1, values.data());
  });
  return values;
}

}  // namespace aqp::bmt::codec
