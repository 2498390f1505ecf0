#include "entropy/tunstall_dictionary.h"

#include "base/error.h"

namespace aqp::tunstall {
namespace {

// The fields of the first byte, above the two bits of its Kind.
constexpr unsigned low_bits_shift = 2, dictionaries_shift = 4, wide_flag = 64, escapes_flag = 128;

}  // namespace

void write_model(const Model& model, ByteWriter& writer) {
  writer.put(static_cast<uint8_t>(
      static_cast<unsigned>(Kind::coded) | model.low_bits << low_bits_shift |
      (model.dictionary_count - 1) << dictionaries_shift |
      (model.longest_word == wide_word ? wide_flag : 0) | (model.has_escapes ? escapes_flag : 0)));
  if (model.has_escapes) writer.put(model.escape);
  writer.put(static_cast<uint8_t>(model.symbol_count - 1));
  writer.append(ByteSpan(model.symbols).first(model.symbol_count));
  std::array<uint8_t, most_letters / 2> steps{};
  for (unsigned letter = 0; letter < model.letter_count(); ++letter) {
    const int step = model.costs[letter] - (letter == 0 ? 1 : model.costs[letter - 1]);
    steps[letter / 2] |= static_cast<uint8_t>(step << (letter % 2 * 4));
  }
  writer.append(ByteSpan(steps).first((model.letter_count() + 1) / 2));
}

Model read_model(uint8_t first_byte, ByteReader& reader) {
  Model model;
  model.low_bits = first_byte >> low_bits_shift & 3u;
  model.dictionary_count = (first_byte >> dictionaries_shift & 3u) + 1;
  model.longest_word = first_byte & wide_flag ? wide_word : narrow_word;
  model.has_escapes = first_byte & escapes_flag;
  if (model.has_escapes) model.escape = reader.get<uint8_t>();
  model.symbol_count = reader.get<uint8_t>() + 1u;
  std::memcpy(model.symbols.data(), reader.take(model.symbol_count).data(), model.symbol_count);

  const unsigned letters = model.letter_count();
  if (letters < std::max(2u, model.dictionary_count) || letters > most_letters) {
    fail_damaged("a Tunstall block's count of letters cannot be {}", letters);
  }
  const ByteSpan steps = reader.take((letters + 1) / 2);
  for (unsigned letter = 0, cost = 1; letter < letters; ++letter) {
    cost += steps[letter / 2] >> (letter % 2 * 4) & greatest_cost_step;
    model.costs[letter] = static_cast<uint16_t>(cost);
  }
  return model;
}

void Dictionaries::limit_followers(const Model& model, size_t coded, const Fronts& fronts) {
  for (uint8_t letter = 0; letter + 1u < model.dictionary_count; ++letter) {
    for (size_t code = fronts[letter] - coded; code < code_count; ++code) {
      follower_[code] = std::min(follower_[code], letter);
    }
  }
  const auto longest = static_cast<uint8_t>(model.longest_word);
  for (size_t code = 0; code < code_count; ++code) {
    follower_[code] = lengths_[coded + code] == longest ? 0 : follower_[code];
  }
}

}  // namespace aqp::tunstall
