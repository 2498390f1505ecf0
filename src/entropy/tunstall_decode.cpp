#include <utility>

#include "base/cpu.h"
#include "base/error.h"
#include "entropy/tunstall.h"
#include "entropy/tunstall_dictionary.h"

#if AQP_HAS_X86_KERNELS
#include <immintrin.h>
#endif

namespace aqp {
namespace {

using namespace tunstall;

[[noreturn]] void fail_to_match(std::string_view what) {
  fail_damaged("a Tunstall block has too many or too few {}", what);
}

// Writes the word of each code: as symbols if there are no low bits, and otherwise as letters.
template <size_t width>
void copy_words(const Model& model, ByteSpan codes, std::span<uint8_t> bytes) {
  alignas(width) std::array<std::array<uint8_t, width>, most_words + 1> words;
  words[empty_word] = {};
  std::array<uint8_t, most_letters> spelling;
  for (uint8_t letter = 0; letter < most_letters; ++letter) {
    spelling[letter] = model.low_bits == 0 ? model.symbols[letter] : letter;
  }
  const Dictionaries dictionaries(model,
                                  [&](size_t word, size_t parent, size_t length, size_t letter) {
                                    words[word] = words[parent];
                                    words[word][length] = spelling[letter];
                                  });
  std::array<uint32_t, code_count> first_after;
  for (unsigned code = 0; code < code_count; ++code) {
    first_after[code] = dictionaries.first_coded(dictionaries.follower(code));
  }

  const uint8_t *in = codes.data(), *const in_end = in + codes.size();
  uint8_t *out = bytes.data(), *const out_end = out + bytes.size();
  size_t first = dictionaries.first_coded(0);
  const auto next_word = [&] {
    const size_t code = *in++;
    return std::exchange(first, first_after[code]) + code;
  };
  // Whatever lies beyond a word's length is overwritten by the next.
  const auto copy_in_batches = [&](ptrdiff_t batch) {
    while (in_end - in >= batch && out_end - out >= batch * ptrdiff_t{width}) {
      for (ptrdiff_t i = 0; i < batch; ++i) {
        const size_t word = next_word(), length = dictionaries.length(word);
        std::memcpy(out, words[word].data(), width);
        out += length;
      }
    }
  };
  copy_in_batches(8);
  copy_in_batches(1);
  while (in != in_end && out != out_end) {
    const size_t word = next_word();
    const ptrdiff_t length = std::min<ptrdiff_t>(dictionaries.length(word), out_end - out);
    out = std::copy_n(words[word].data(), length, out);
  }
  if (in != in_end || out != out_end) fail_to_match("codes");
}

// Turns letters into symbols, from `begin`, which is a multiple of 8.
void add_low_bits_scalar(const Model& model, ByteSpan planes, std::span<uint8_t> bytes,
                         size_t begin) {
  constexpr uint64_t ones = 0x0101010101010101, own_bits = 0x8040201008040201;
  const size_t stride = plane_size(bytes.size());
  const auto convert = [&](size_t at, size_t count) {
    uint64_t ranks = 0;
    std::memcpy(&ranks, &bytes[at], count);
    for (size_t bits = at / 8; bits < planes.size(); bits += stride) {
      // Byte k keeps bit k, and the sum carries that to its top.
      ranks = 2 * ranks + (((planes[bits] * ones & own_bits) + 0x7F * ones) >> 7 & ones);
    }
    for (size_t k = 0; k < count; ++k) bytes[at + k] = model.symbols[ranks >> 8 * k & 0xFF];
  };
  for (; begin + 8 <= bytes.size(); begin += 8) convert(begin, 8);
  if (begin < bytes.size()) convert(begin, bytes.size() - begin);
}

#if AQP_HAS_X86_KERNELS
// The same from the start, for whole vectors. Returns how many bytes that is.
template <unsigned low_bits>
[[gnu::target("avx2")]] size_t add_low_bits_avx2(const Model& model, ByteSpan planes,
                                                 std::span<uint8_t> bytes) {
  constexpr int64_t ones = 0x0101010101010101;
  const __m256i own_bytes = _mm256_setr_epi64x(0, ones, 2 * ones, 3 * ones);
  const __m256i own_bits = _mm256_set1_epi64x(static_cast<int64_t>(0x8040201008040201));
  const size_t stride = plane_size(bytes.size()), end = bytes.size() / 32 * 32;
  const auto* const rows = reinterpret_cast<const __m128i*>(model.symbols.data());
  const unsigned row_count = (model.symbol_count + 15) / 16;
  const __m256i first_row = _mm256_broadcastsi128_si256(_mm_loadu_si128(rows));
  for (size_t at = 0; at < end; at += 32) {
    auto* const place = reinterpret_cast<__m256i*>(&bytes[at]);
    __m256i ranks = _mm256_loadu_si256(place);
    for (unsigned plane = 0; plane < low_bits; ++plane) {
      int32_t bits;
      std::memcpy(&bits, &planes[plane * stride + at / 8], sizeof bits);
      const __m256i spread = _mm256_shuffle_epi8(_mm256_set1_epi32(bits), own_bytes);
      const __m256i is_set = _mm256_cmpeq_epi8(_mm256_and_si256(spread, own_bits), own_bits);
      ranks = _mm256_sub_epi8(_mm256_add_epi8(ranks, ranks), is_set);
    }
    // A shuffle looks up a row of 16 symbols, and gives 0 where the index has its top bit. The
    // saturating sum sets that for the ranks of every other row.
    const __m256i lift = _mm256_set1_epi8(0x70);
    __m256i symbols = _mm256_shuffle_epi8(first_row, _mm256_adds_epu8(ranks, lift));
    for (unsigned row = 1; row < row_count; ++row) {
      ranks = _mm256_sub_epi8(ranks, _mm256_set1_epi8(16));
      const __m256i table = _mm256_broadcastsi128_si256(_mm_loadu_si128(rows + row));
      symbols = _mm256_or_si256(symbols, _mm256_shuffle_epi8(table, _mm256_adds_epu8(ranks, lift)));
    }
    _mm256_storeu_si256(place, symbols);
  }
  return end;
}
#endif

void add_low_bits(const Model& model, ByteSpan planes, std::span<uint8_t> bytes) {
  size_t done = 0;
#if AQP_HAS_X86_KERNELS
  constexpr std::array kernels{add_low_bits_avx2<1>, add_low_bits_avx2<2>, add_low_bits_avx2<3>};
  if (use_avx2()) done = kernels[model.low_bits - 1](model, planes, bytes);
#endif
  add_low_bits_scalar(model, planes, bytes, done);
}

void replace_escapes(uint8_t escape, ByteSpan literals, std::span<uint8_t> bytes) {
  const auto find = [&] {
    return static_cast<uint8_t*>(std::memchr(bytes.data(), escape, bytes.size()));
  };
  for (const uint8_t literal : literals) {
    uint8_t* const place = find();
    if (!place) fail_to_match("escapes");
    *place = literal;
    bytes = bytes.subspan(static_cast<size_t>(place + 1 - bytes.data()));
  }
  if (find()) fail_to_match("escapes");
}

void decode_coded(const Model& model, ByteReader& reader, std::span<uint8_t> bytes) {
  const auto copy =
      model.longest_word == wide_word ? copy_words<wide_word> : copy_words<narrow_word>;
  copy(model, reader.sized(), bytes);
  if (model.low_bits != 0) {
    add_low_bits(model, reader.take(model.low_bits * plane_size(bytes.size())), bytes);
  }
  if (model.has_escapes) replace_escapes(model.escape, reader.sized(), bytes);
}

}  // namespace

void decode_tunstall(ByteReader& reader, std::span<uint8_t> bytes) {
  if (bytes.empty()) return;
  const auto first = reader.get<uint8_t>();
  if (Kind{first} == Kind::raw) {
    std::memcpy(bytes.data(), reader.take(bytes.size()).data(), bytes.size());
  } else if (Kind{first} == Kind::single) {
    std::memset(bytes.data(), reader.get<uint8_t>(), bytes.size());
  } else if (static_cast<Kind>(first & 3) == Kind::coded) {
    decode_coded(read_model(first, reader), reader, bytes);
  } else {
    fail_damaged("a Tunstall block cannot begin with {:#04x}", first);
  }
}

}  // namespace aqp
