// What the Tunstall encoder and decoder must agree on: a block's model, and the dictionaries that
// grow from it.
//
// They grow from one queue for each letter, as in Ponchio and Dellepiane, "Multiresolution and fast
// decompression for optimal web-based rendering", but by one word at a time, not by a whole
// alphabet, so that no code is spent on an unlikely word. That makes them plurally parsable
// (Savari, "Variable-to-Fixed Length Codes and Plurally Parsable Dictionaries"): a word may begin
// another, and the encoder takes the longest. A word that has n extensions is thus never followed
// by one of the n likeliest letters, and dictionary n leaves out the words that begin with them.
// The previous code alone chooses the dictionary, so one lookup need not wait for another.
#pragma once

#include <algorithm>
#include <array>

#include "base/bytes.h"

namespace aqp::tunstall {

// These fix the format.
constexpr unsigned code_count = 256;
constexpr unsigned most_letters = 64;
constexpr unsigned most_dictionaries = 4;
constexpr unsigned most_low_bits = 3;
constexpr unsigned greatest_cost_step = 15;
constexpr unsigned narrow_word = 16, wide_word = 32;
enum class Kind : uint8_t { raw, single, coded };

// Words without a code have two extensions or more, so they are fewer than those with one.
constexpr unsigned most_words = most_dictionaries * 2 * code_count;
constexpr unsigned empty_word = most_words;
// A dictionary's first word and nine more of the two cheapest letters make more words than it
// holds.
constexpr unsigned greatest_word_cost =
    (1 + most_dictionaries * greatest_cost_step) + 9 * (1 + 2 * greatest_cost_step);

// A symbol's rank is its place in `symbols`. Its low bits are stored raw, and the rest is a letter.
struct Model {
  unsigned low_bits = 0;
  unsigned dictionary_count = 1;
  unsigned longest_word = wide_word;
  bool has_escapes = false;
  uint8_t escape = 0;  // stands for each byte that has no rank, and for itself
  unsigned symbol_count = 0;
  std::array<uint8_t, 256> symbols{};
  // In proportion to -log(probability); above 0, and never falling.
  std::array<uint16_t, most_letters> costs{};

  unsigned letter_count() const { return ((symbol_count - 1) >> low_bits) + 1; }
};

// From the byte that holds Kind::coded to the costs. What is read is fit for Dictionaries.
void write_model(const Model& model, ByteWriter& writer);
Model read_model(uint8_t first_byte, ByteReader& reader);

// The size of one low bit of each of `count` ranks.
constexpr size_t plane_size(size_t count) {
  return (count + 7) / 8;
}

// Words are numbered as they are made, through all dictionaries. Their text is the caller's to
// keep.
class Dictionaries {
 public:
  // Calls add(word, parent, parent's length, letter) for each word; the parent may be empty_word.
  template <class Add>
  Dictionaries(const Model& model, Add add) {
    follower_.fill(static_cast<uint8_t>(model.dictionary_count - 1));
    lengths_[empty_word] = 0;
    for (unsigned number = 0; number < model.dictionary_count; ++number) grow(model, number, add);
  }

  unsigned word_count() const { return word_count_; }
  unsigned length(size_t word) const { return lengths_[word]; }
  // The word that has code 0; the other codes follow it.
  unsigned first_coded(unsigned dictionary) const { return first_coded_[dictionary]; }
  // The dictionary of the code after this one.
  unsigned follower(unsigned code) const { return follower_[code]; }

 private:
  using Fronts = std::array<size_t, most_letters>;

  // Makes the words in order of cost. So the queue of a letter, the words that it has yet to
  // extend, is a tail of the list, and sweeping the cost upwards takes the place of a priority
  // queue.
  template <class Add>
  void grow(const Model& model, unsigned dictionary, Add add) {
    const size_t letters = model.letter_count(), longest = model.longest_word;
    size_t end = word_count_;
    size_t coded = end;             // words before it have every extension, and so need no code
    size_t unstarted = dictionary;  // the next letter to be a word by itself
    size_t limit = end + code_count - (letters - unstarted);  // leaves room for those letters
    Fronts fronts;
    std::fill_n(fronts.begin(), letters, end);
    std::array<size_t, greatest_word_cost + 1> end_of_cost;

    const auto make = [&](size_t parent, size_t letter) {
      const size_t length = lengths_[parent];
      add(end, parent, length, letter);
      lengths_[end++] = static_cast<uint8_t>(length + 1);
    };
    const size_t cheapest = model.costs[dictionary];
    for (size_t cost = cheapest; end != limit; end_of_cost[cost++] = end) {
      for (; unstarted < letters && model.costs[unstarted] == cost; ++limit) {
        make(empty_word, unstarted++);
      }
      for (size_t letter = 0; letter < letters && end != limit; ++letter) {
        if (cheapest + model.costs[letter] > cost) break;
        const size_t last = end_of_cost[cost - model.costs[letter]];
        if (letter == letters - 1) {
          for (; coded < last && lengths_[coded] != longest; ++coded) ++limit;
        }
        size_t parent = fronts[letter];
        for (; parent != last && end != limit; ++parent) {
          if (lengths_[parent] != longest) make(parent, letter);
        }
        fronts[letter] = parent;
      }
    }
    while (unstarted < letters) make(empty_word, unstarted++);

    word_count_ = static_cast<unsigned>(end);
    first_coded_[dictionary] = static_cast<unsigned>(coded);
    limit_followers(model, coded, fronts);
  }

  // A code may rule out only the letters that extend its word in every dictionary.
  void limit_followers(const Model& model, size_t coded, const Fronts& fronts);

  unsigned word_count_ = 0;
  std::array<unsigned, most_dictionaries> first_coded_{};
  std::array<uint8_t, code_count> follower_;
  std::array<uint8_t, most_words + 1> lengths_;
};

}  // namespace aqp::tunstall
