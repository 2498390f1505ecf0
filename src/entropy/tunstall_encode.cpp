#include <limits>
#include <numeric>

#include "base/error.h"
#include "entropy/tunstall.h"
#include "entropy/tunstall_dictionary.h"

namespace aqp {
namespace {

using namespace tunstall;

// Amounts of information are in fixed point, so that every machine makes the same choices.
constexpr uint64_t one_bit = 1 << 12;

uint64_t log2_fixed(uint64_t value) {
  const auto whole = static_cast<uint64_t>(63 - std::countl_zero(value));
  const uint64_t fraction = (value * one_bit >> whole) - one_bit;
  // On [0, 1], log2(1 + x) is within 0.001 of x + x (1 - x) (0.422 - 0.156 x).
  const uint64_t bulge = fraction * (one_bit - fraction) / one_bit;
  return whole * one_bit + fraction + bulge * (422 * one_bit - 156 * fraction) / (1000 * one_bit);
}

uint64_t information(uint64_t count, uint64_t total) {
  return log2_fixed(total) - std::min(log2_fixed(count), log2_fixed(total));
}

struct Tally {
  uint8_t symbol;
  uint32_t count;
};
using Tallies = std::vector<Tally>;  // the commonest first

Tallies tally(ByteSpan bytes) {
  // With one table, each byte of a run would wait for the count before it.
  std::array<std::array<uint32_t, 256>, 4> counts{};
  for (size_t i = 0; i < bytes.size(); ++i) ++counts[i % 4][bytes[i]];
  Tallies tallies;
  for (size_t symbol = 0; symbol < 256; ++symbol) {
    uint32_t count = 0;
    for (const auto& part : counts) count += part[symbol];
    if (count != 0) tallies.push_back({static_cast<uint8_t>(symbol), count});
  }
  std::stable_sort(tallies.begin(), tallies.end(),
                   [](Tally a, Tally b) { return a.count > b.count; });
  return tallies;
}

uint32_t total(std::span<const Tally> tallies) {
  return std::accumulate(tallies.begin(), tallies.end(), 0u,
                         [](uint32_t sum, Tally tally) { return sum + tally.count; });
}

uint32_t letter_total(const Tallies& tallies, const Model& model, size_t letter) {
  const auto rest = std::span(tallies).subspan(letter << model.low_bits);
  return total(rest.first(std::min(rest.size(), size_t{1} << model.low_bits)));
}

// Of a block, but for its escaped bytes.
uint64_t estimate_size(const Tallies& tallies, const Model& model, uint64_t size) {
  uint64_t entropy = 0;
  for (unsigned letter = 0; letter < model.letter_count(); ++letter) {
    const uint64_t count = letter_total(tallies, model, letter);
    entropy += count * information(count, size);
  }
  // Codes are not equally likely, which wastes about 4%; and each letter takes a code for itself.
  const uint64_t codes = entropy + entropy * (32 + model.letter_count()) / 800;
  const uint64_t fewest_codes = size * 8 * one_bit / wide_word;
  const uint64_t description = 8 * model.symbol_count + 4 * model.letter_count();
  return std::max(codes, fewest_codes) + (size * model.low_bits + description) * one_bit;
}

void set_costs(const Tallies& tallies, uint64_t size, Model& model) {
  // Coarse costs make the dictionaries grow faster, and a third of a bit loses next to nothing if
  // it is adjusted to divide the cost that counts most.
  constexpr uint64_t usual_unit = one_bit / 3, least_unit = one_bit / 8;
  const auto divide = [](uint64_t a, uint64_t b) { return std::max<uint64_t>(1, (a + b / 2) / b); };
  const uint64_t least = information(letter_total(tallies, model, 0), size);
  const uint64_t unit = std::max(least_unit, least / divide(least, usual_unit));
  uint64_t cost = 1;
  for (unsigned letter = 0; letter < model.letter_count(); ++letter) {
    const uint64_t ideal = divide(information(letter_total(tallies, model, letter), size), unit);
    cost = std::clamp(ideal, cost, cost + greatest_cost_step);
    model.costs[letter] = static_cast<uint16_t>(cost);
  }
}

// Tries each number of low bits with all symbols, and with ever fewer as the rarest escape.
Model choose_model(const Tallies& all, uint64_t size) {
  Model best;
  Tallies best_tallies;
  uint64_t least = std::numeric_limits<uint64_t>::max();
  for (size_t kept = all.size(); kept >= 2; kept = std::bit_floor(kept - 1)) {
    Model model;
    model.symbol_count = static_cast<unsigned>(kept);
    model.has_escapes = kept < all.size();
    Tallies tallies(all.data(), all.data() + kept - 1);
    const Tally rest{all[kept - 1].symbol, total(std::span(all).subspan(kept - 1))};
    model.escape = rest.symbol;
    const auto is_rarer = [&](Tally other) { return other.count < rest.count; };
    tallies.insert(std::find_if(tallies.begin(), tallies.end(), is_rarer), rest);
    const uint64_t escaped = model.has_escapes ? (rest.count + uint64_t{2}) * 8 * one_bit : 0;

    for (; model.low_bits <= most_low_bits && model.letter_count() >= 2; ++model.low_bits) {
      if (model.letter_count() > most_letters) continue;
      const uint64_t estimate = estimate_size(tallies, model, size) + escaped;
      if (estimate >= least) continue;
      least = estimate;
      best = model;
      best_tallies = tallies;
    }
  }
  for (size_t rank = 0; rank < best.symbol_count; ++rank) {
    best.symbols[rank] = best_tallies[rank].symbol;
  }
  set_costs(best_tallies, size, best);
  // In a short block, the later dictionaries would take most of the time and save a few bytes.
  constexpr uint64_t short_block = 2048;
  best.dictionary_count = std::min(size < short_block ? 2 : most_dictionaries, best.letter_count());
  return best;
}

// The search for the longest word, as an automaton whose states are words.
class Parser {
 public:
  explicit Parser(const Model& model)
      : dictionaries_(model, [this](size_t word, size_t parent, size_t, size_t letter) {
          links_[word] = {static_cast<uint16_t>(parent), static_cast<uint8_t>(letter)};
        }) {
    const unsigned words = dictionaries_.word_count();
    std::array<std::array<uint16_t, most_letters>, most_dictionaries> starts{};
    for (unsigned word = 0, dictionary = 0; word < words; ++word) {
      if (word == dictionaries_.first_coded(dictionary) + code_count) ++dictionary;
      codes_[word] = static_cast<uint8_t>(word - dictionaries_.first_coded(dictionary));
      has_code_[word] = word >= dictionaries_.first_coded(dictionary);
      if (links_[word].parent == empty_word) {
        starts[dictionary][links_[word].letter] = static_cast<uint16_t>(word);
      }
    }
    starts_ = starts[0];
    // A letter starts a new word, unless it extends this one.
    steps_.reserve(model.letter_count() * words);
    for (unsigned letter = 0; letter < model.letter_count(); ++letter) {
      for (unsigned word = 0; word < words; ++word) {
        steps_.push_back(starts[dictionaries_.follower(codes_[word])][letter]);
      }
    }
    for (uint16_t word = 0; word < static_cast<uint16_t>(words); ++word) {
      const auto [parent, letter] = links_[word];
      if (parent != empty_word) steps_[letter * words + parent] = word;
    }
  }

  bool has_word_longer_than(unsigned length) const {
    for (unsigned word = 0; word < dictionaries_.word_count(); ++word) {
      if (dictionaries_.length(word) > length) return true;
    }
    return false;
  }

  Bytes parse(ByteSpan ranks, unsigned low_bits) const {
    Bytes codes(ranks.size());
    uint8_t* out = codes.data();
    const uint16_t* const steps = steps_.data();
    const size_t words = dictionaries_.word_count();
    size_t word = starts_[ranks[0] >> low_bits];
    for (const size_t rank : ranks.subspan(1)) {
      *out = codes_[word];
      word = steps[(rank >> low_bits) * words + word];
      out += dictionaries_.length(word) == 1;
    }
    while (!has_code_[word]) word = steps[word];  // the decoder drops the letters that this adds
    *out++ = codes_[word];
    codes.resize(static_cast<size_t>(out - codes.data()));
    return codes;
  }

 private:
  struct Link {
    uint16_t parent;
    uint8_t letter;
  };

  std::array<Link, most_words> links_{};
  Dictionaries dictionaries_;
  std::array<uint8_t, most_words> codes_{};
  std::array<bool, most_words> has_code_{};
  std::array<uint16_t, most_letters> starts_{};
  std::vector<uint16_t> steps_;  // by letter, then by word
};

// `ranks` is padded with zeros to a multiple of 8.
void write_planes(ByteSpan ranks, unsigned low_bits, ByteWriter& writer) {
  constexpr uint64_t ones = 0x0101010101010101;
  constexpr uint64_t gather = 0x0102040810204080;  // moves bit 0 of byte k to bit 56 + k
  Bytes plane(ranks.size() / 8);
  for (unsigned bit = low_bits; bit-- != 0;) {
    for (size_t i = 0; i < plane.size(); ++i) {
      uint64_t eight;
      std::memcpy(&eight, &ranks[8 * i], sizeof eight);
      plane[i] = static_cast<uint8_t>((eight >> bit & ones) * gather >> 56);
    }
    writer.append(plane);
  }
}

Bytes encode_coded(ByteSpan bytes, Model model) {
  const ByteSpan symbols = ByteSpan(model.symbols).first(model.symbol_count);
  const auto escape_rank = static_cast<uint8_t>(
      std::find(symbols.begin(), symbols.end(), model.escape) - symbols.begin());
  std::array<uint8_t, 256> rank_of;
  rank_of.fill(escape_rank);
  for (size_t rank = 0; rank < symbols.size(); ++rank) {
    rank_of[symbols[rank]] = static_cast<uint8_t>(rank);
  }
  Bytes ranks(8 * plane_size(bytes.size()));
  std::transform(bytes.begin(), bytes.end(), ranks.begin(),
                 [&](uint8_t byte) { return rank_of[byte]; });

  // Narrow words are copied faster. The limit changes nothing if no word reaches it.
  const Parser parser(model);
  if (!parser.has_word_longer_than(narrow_word - 1)) model.longest_word = narrow_word;

  ByteWriter writer;
  write_model(model, writer);
  writer.sized(parser.parse(ByteSpan(ranks).first(bytes.size()), model.low_bits));
  write_planes(ranks, model.low_bits, writer);
  if (model.has_escapes) {
    Bytes literals;
    std::copy_if(bytes.begin(), bytes.end(), std::back_inserter(literals),
                 [&](uint8_t byte) { return rank_of[byte] == escape_rank; });
    writer.sized(literals);
  }
  return std::move(writer).finish();
}

}  // namespace

void encode_tunstall(ByteSpan bytes, ByteWriter& writer) {
  AQP_ASSERT(bytes.size() <= std::numeric_limits<uint32_t>::max());
  if (bytes.empty()) return;
  const Tallies tallies = tally(bytes);
  if (tallies.size() == 1) {
    writer.put(Kind::single);
    writer.put(bytes[0]);
    return;
  }
  const Bytes coded = encode_coded(bytes, choose_model(tallies, bytes.size()));
  if (coded.size() <= bytes.size()) {
    writer.append(coded);
  } else {
    writer.put(Kind::raw);
    writer.append(bytes);
  }
}

}  // namespace aqp
