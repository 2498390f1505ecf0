#include "support/catch.h"

#include "entropy/tunstall.h"

#include "entropy/tunstall_stream.h"
#include "support/faults.h"
#include "support/poisson.h"

namespace aqp {
namespace {

using test::fault_of;

Bytes encode(ByteSpan bytes) {
  ByteWriter writer;
  encode_tunstall(bytes, writer);
  return std::move(writer).finish();
}

Bytes decode(ByteSpan block, size_t size) {
  Bytes bytes(size);
  ByteReader reader(block);
  decode_tunstall(reader, bytes);
  if (reader.remaining() != 0) fail(Fault::corrupt, "bytes are left over");
  return bytes;
}

Bytes encode_stream(ByteSpan bytes, size_t block_size) {
  MemorySource source(bytes);
  MemorySink sink;
  encode_tunstall_stream(source, sink, block_size);
  return {sink.bytes().begin(), sink.bytes().end()};
}

// What was written, and the fault if there was one.
std::pair<std::string, std::optional<Fault>> decode_stream(ByteSpan stream, bool partial = false) {
  MemorySource source(stream);
  MemorySink sink;
  Report report;
  const auto fault = fault_of([&] { decode_tunstall_stream(source, sink, partial, report); });
  return {std::string(as_text(sink.bytes())), fault};
}

// Of any alphabet, from even to nearly constant, and at times with a little noise.
Bytes varied_bytes(Random& random) {
  const uint32_t symbols = 1 + random.below(2u << random.below(8)), offset = random.below(256);
  const double skew = std::exp(8 * random.uniform()), noise = random.below(2) * 0.03;
  Bytes bytes(random.below(2u << random.below(13)));
  for (uint8_t& byte : bytes) {
    const auto usual = static_cast<uint32_t>(symbols * std::pow(random.uniform(), skew));
    byte = static_cast<uint8_t>(random.uniform() < noise ? random.next() : offset + 7 * usual);
  }
  return bytes;
}

TEST_CASE("Tunstall blocks of every kind come back, and grow by a byte at most") {
  Random random(1);
  std::array<bool, 256> seen{};
  for (int i = 0; i < 1500; ++i) {
    const Bytes bytes = varied_bytes(random), block = encode(bytes);
    REQUIRE(block.size() <= bytes.size() + 1);
    REQUIRE(as_text(decode(block, bytes.size())) == as_text(bytes));
    if (!block.empty()) seen[block[0] & 0x8F] = true;
  }
  // Raw, single, coded with each number of low bits, and coded with escapes.
  for (const size_t first : {0x00u, 0x01u, 0x02u, 0x06u, 0x0Au, 0x0Eu, 0x82u}) CHECK(seen[first]);
}

TEST_CASE("a Tunstall stream is within 5% of the entropy of Poisson symbols") {
  for (const double mean : poisson_means) {
    const Bytes bytes = poisson_bytes(mean, 8 * default_tunstall_block);
    const Bytes stream = encode_stream(bytes, default_tunstall_block);
    CHECK(static_cast<double>(stream.size()) < 1.05 * entropy_in_bytes(bytes));
    CHECK((decode_stream(stream).first == as_text(bytes)));
  }
}

TEST_CASE("the Tunstall block that the manual works through decodes as it says") {
  const Bytes block{0x12, 0x02, 'a', 'b', 'c', 0x10, 0x01, 0x03, 0x00, 0xC8, 0xFF};
  CHECK(as_text(decode(block, 16)) == "caaabaabbbbaaabb");
  CHECK(as_text(decode(block, 11)) == "caaabaabbbb");
  CHECK(fault_of([&] { decode(block, 10); }) == Fault::corrupt);
  CHECK(fault_of([&] { decode(block, 17); }) == Fault::corrupt);
}

TEST_CASE("a damaged Tunstall block decodes or is refused as corrupt") {
  Random random(2);
  int refused = 0;
  for (int i = 0; i < 300; ++i) {
    const Bytes bytes = varied_bytes(random), whole = encode(bytes);
    for (int j = 0; j < 30 && !whole.empty(); ++j) {
      Bytes block = whole;
      // Mostly in the model, where it does the most harm.
      const auto reach = static_cast<uint32_t>(std::min(block.size(), size_t{1} << j % 10));
      block[random.below(reach)] = static_cast<uint8_t>(random.next());
      const auto fault = fault_of([&] { decode(block, bytes.size()); });
      REQUIRE(fault.value_or(Fault::corrupt) == Fault::corrupt);
      refused += fault.has_value();
    }
  }
  CHECK(refused > 3000);
}

TEST_CASE("a Tunstall stream notices every cut and every changed bit") {
  constexpr size_t block_size = 100;
  const Bytes bytes = poisson_bytes(1, 3 * block_size);
  Bytes stream = encode_stream(bytes, block_size);
  for (size_t size = 1; size < stream.size(); ++size) {
    const ByteSpan cut = ByteSpan(stream).first(size);
    REQUIRE(decode_stream(cut).second == Fault::cut_off);
    const auto [text, fault] = decode_stream(cut, true);
    REQUIRE((!fault && text.size() % block_size == 0 && as_text(bytes).starts_with(text)));
  }
  CHECK(decode_stream(ByteSpan(stream).first(stream.size() - 1), true).first == as_text(bytes));
  for (size_t bit = 0; bit < 8 * stream.size(); ++bit) {
    stream[bit / 8] ^= static_cast<uint8_t>(1 << bit % 8);
    const auto [text, fault] = decode_stream(stream);
    REQUIRE((fault && as_text(bytes).starts_with(text)));
    stream[bit / 8] ^= static_cast<uint8_t>(1 << bit % 8);
  }
}

TEST_CASE("a Tunstall stream notices a lost block") {
  constexpr ptrdiff_t header_size = 5, frame_size = 12;
  Bytes stream = encode_stream(as_bytes("aaaabbbb"), 4);
  stream.erase(stream.begin() + header_size, stream.begin() + header_size + frame_size);
  CHECK(decode_stream(stream).second == Fault::corrupt);
}

}  // namespace
}  // namespace aqp
