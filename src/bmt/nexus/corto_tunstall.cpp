#include "bmt/nexus/corto_tunstall.h"

#include <algorithm>
#include <array>

#include "base/error.h"

namespace aqp::nexus {
namespace {

// These fix the format.
constexpr size_t word_count = 256;
constexpr size_t least_long_run = 16;
// The viewers' decoders spell out every word that was ever made in 8 KiB, and may make a spare one.
constexpr size_t viewers_text_size = 8192 - word_count;

struct Letter {
  uint8_t symbol;
  uint8_t probability;  // in 256ths
};

// A tree of words. Entry i ends in letter i modulo the size of the alphabet, so the entries of one
// letter are a queue, whose probabilities fall.
class Dictionary {
 public:
  struct Entry {
    uint32_t probability;  // in 65536ths
    uint32_t start;        // in the text
    uint32_t length;
    uint32_t first_child = 0;
    uint32_t children = 0;
  };

  // Of two letters or more.
  explicit Dictionary(std::span<const Letter> alphabet) : alphabet_(alphabet) {
    const size_t letters = alphabet.size();
    for (const Letter& letter : alphabet) {
      heads_.push_back(static_cast<uint32_t>(entries_.size()));
      entries_.push_back({uint32_t{letter.probability} << 8, heads_.back(), 1});
      text_.push_back(letter.symbol);
    }
    size_t words = letters;
    if (const size_t run = first_run(); run >= least_long_run) {
      for (size_t length = 1; length < run; ++length, words += letters - 1) extend(0, letters);
      shared_text_ = text_.size() - words;
    }
    for (; words + letters < word_count; words += letters - 1) extend(likeliest_queue(), letters);
    // The last word to be extended stays, beside as many children as there is room for.
    add_children(heads_[likeliest_queue()], word_count - words);
    for (uint32_t entry = 0; entry < entries_.size(); ++entry) {
      if (entry >= heads_[entry % letters]) words_.push_back(entry);
    }
  }

  const std::vector<Entry>& entries() const { return entries_; }
  // For each code, its entry.
  const std::vector<uint32_t>& words() const { return words_; }
  ByteSpan spell(uint8_t code) const {
    const Entry& entry = entries_[words_[code]];
    return ByteSpan(text_).subspan(entry.start, entry.length);
  }
  bool fits_viewers() const { return text_.size() - shared_text_ < viewers_text_size; }

 private:
  // How often the first letter can be repeated before the second alone is as likely.
  size_t first_run() const {
    const uint32_t first = entries_[0].probability, second = entries_[1].probability;
    const size_t most = (word_count - 1) / (alphabet_.size() - 1);
    size_t run = 2;
    for (uint32_t p = first * first >> 16; p > second && run < most; p = p * first >> 16) ++run;
    return run;
  }

  size_t likeliest_queue() const {
    const auto probability = [&](uint32_t entry) { return entries_[entry].probability; };
    return static_cast<size_t>(std::ranges::max_element(heads_, {}, probability) - heads_.begin());
  }

  void extend(size_t queue, size_t letters) {
    add_children(heads_[queue], letters);
    heads_[queue] += static_cast<uint32_t>(letters);
  }

  void add_children(uint32_t entry, size_t count) {
    entries_[entry].first_child = static_cast<uint32_t>(entries_.size());
    entries_[entry].children = static_cast<uint32_t>(count);
    const Entry parent = entries_[entry];
    for (const Letter& letter : alphabet_.first(count)) {
      const auto start = static_cast<uint32_t>(text_.size());
      text_.resize(start + parent.length + 1, letter.symbol);
      std::copy_n(&text_[parent.start], parent.length, &text_[start]);
      entries_.push_back({parent.probability * letter.probability >> 8, start, parent.length + 1});
    }
  }

  std::span<const Letter> alphabet_;
  std::vector<Entry> entries_;
  std::vector<uint32_t> heads_;  // of the queues
  std::vector<uint32_t> words_;
  Bytes text_;
  size_t shared_text_ = 0;  // that the viewers save, by overlapping the words of a long run
};

// The likeliest first.
std::vector<Letter> alphabet_of(ByteSpan symbols) {
  std::array<size_t, 256> counts{};
  for (const uint8_t symbol : symbols) ++counts[symbol];
  std::vector<Letter> alphabet;
  for (size_t symbol = 0; symbol < counts.size(); ++symbol) {
    if (counts[symbol] == 0) continue;
    const size_t share = (256 * counts[symbol] + symbols.size() / 2) / symbols.size();
    alphabet.push_back(
        {static_cast<uint8_t>(symbol), static_cast<uint8_t>(std::clamp<size_t>(share, 1, 255))});
  }
  std::ranges::stable_sort(alphabet, std::greater(),
                           [&](const Letter& letter) { return counts[letter.symbol]; });
  return alphabet;
}

// Takes the longest word each time.
Bytes parse(ByteSpan symbols, std::span<const Letter> alphabet, const Dictionary& dictionary) {
  std::array<uint32_t, 256> letters{};
  for (uint32_t i = 0; i < alphabet.size(); ++i) letters[alphabet[i].symbol] = i;
  const std::vector<Dictionary::Entry>& entries = dictionary.entries();
  std::vector<uint32_t> codes(entries.size(), word_count);
  for (uint32_t code = 0; code < word_count; ++code) codes[dictionary.words()[code]] = code;

  Bytes parsed;
  for (auto next = symbols.begin(); next != symbols.end();) {
    uint32_t entry = letters[*next++];
    while (next != symbols.end() && letters[*next] < entries[entry].children) {
      entry = entries[entry].first_child + letters[*next++];
    }
    // The last word may run on past the end.
    while (codes[entry] == word_count) entry = entries[entry].first_child;
    parsed.push_back(static_cast<uint8_t>(codes[entry]));
  }
  return parsed;
}

}  // namespace

void write_tunstall(ByteSpan symbols, ByteWriter& out) {
  std::vector<Letter> alphabet = alphabet_of(symbols);
  AQP_ASSERT(alphabet.size() < word_count);
  Bytes codes;
  // A less likely first letter makes shorter words.
  for (; alphabet.size() > 1; --alphabet[0].probability) {
    const Dictionary dictionary(alphabet);
    if (!dictionary.fits_viewers()) continue;
    codes = parse(symbols, alphabet, dictionary);
    break;
  }
  out.put(static_cast<uint8_t>(alphabet.size()));
  for (const Letter& letter : alphabet) out.put(letter);
  out.put(static_cast<uint32_t>(symbols.size()));
  out.put(static_cast<uint32_t>(codes.size()));
  out.append(codes);
}

Bytes read_tunstall(ByteReader& in, size_t most) {
  std::vector<Letter> alphabet(in.get<uint8_t>());
  for (Letter& letter : alphabet) letter = in.get<Letter>();
  const auto count = in.get<uint32_t>();
  const ByteSpan codes = in.take(in.get<uint32_t>());
  if (count > most || (alphabet.empty() && count != 0)) {
    fail_damaged("a stream cannot have {} symbols", count);
  }
  Bytes symbols(count, alphabet.empty() ? 0 : alphabet[0].symbol);
  if (alphabet.size() <= 1) return symbols;

  const Dictionary dictionary(alphabet);
  size_t done = 0, used = 0;
  for (; done < count && used < codes.size(); ++used) {
    const ByteSpan word = dictionary.spell(codes[used]);
    const size_t length = std::min(word.size(), count - done);
    std::copy_n(word.data(), length, &symbols[done]);
    done += length;
  }
  if (done != count || used != codes.size()) {
    fail_damaged("a stream's codes do not spell its {} symbols", count);
  }
  return symbols;
}

}  // namespace aqp::nexus
