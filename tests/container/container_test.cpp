#include "support/catch.h"

#include "base/checksum.h"
#include "container/reader.h"
#include "container/writer.h"
#include "support/faults.h"

namespace aqp {
namespace {

Container example() {
  const SourceInfo source{
      {512345.678, 4512345.321, 1234.5}, {-1, -2, -3}, {1, 2, 3.1}, 5'000'000'000, 7};
  return {{Codec::aqp, 3, source},
          {{{0, false, 0, 0}, {1, 2, 3}},
           {{9, true, 31, 70'000}, {}},
           {{1, false, 2, 1}, Bytes(300, 7)}}};
}

size_t count_chunks(ByteSpan file, bool partial) {
  MemorySource source(file);
  ContainerReader reader(source, partial);
  size_t count = 0;
  while (count < reader.index().size() && reader.read(count)) ++count;
  return count;
}

// A head, and then zeros that are never stored.
class HollowSource final : public Source {
 public:
  HollowSource(Bytes head, uint64_t gap, Bytes tail)
      : Source("hollow"), parts_{std::move(head), std::move(tail)}, gap_(gap) {}

 private:
  size_t read_some(std::span<uint8_t> into) override {
    if (next_ == parts_.size() || (next_ == 1 && gap_ != 0)) return 0;
    std::copy(parts_[next_].begin(), parts_[next_].end(), into.begin());
    return parts_[next_++].size();
  }
  uint64_t seek_forward(uint64_t count) override {
    count = std::min(count, gap_);
    gap_ -= count;
    return count;
  }

  std::array<Bytes, 2> parts_;
  uint64_t gap_;
  size_t next_ = 0;
};

TEST_CASE("a container gives back its header and chunks") {
  const Container container = example();
  const Bytes file = to_bytes(container);
  CHECK(file.size() == file_size(container));

  MemorySource source(file);
  ContainerReader reader(source, false);
  const SourceInfo& info = reader.header().source;
  CHECK(reader.header().version == 3);
  CHECK(info.origin == container.header.source.origin);
  CHECK(info.hi == container.header.source.hi);
  CHECK(info.vertices == 5'000'000'000);
  CHECK(reader.file_size() == file.size());
  REQUIRE(reader.index().size() == 3);
  for (size_t i = 0; i < 3; ++i) {
    CHECK(reader.index()[i].label == container.chunks[i].label);
    CHECK(reader.read(i) == container.chunks[i].payload);
  }
}

TEST_CASE("a small file's container costs tens of bytes") {
  Container container{{Codec::aqp, 1, {dvec3(0), dvec3(-1), dvec3(1), 134'345, 268'686}}, {}};
  for (uint8_t level = 0; level < 4; ++level)
    container.chunks.push_back({{1, false, level}, Bytes(1000)});
  CHECK(file_size(container) - 4000 < 90);
}

TEST_CASE("every prefix is cut off, and gives its whole chunks if that is allowed") {
  const Bytes file = to_bytes(example());
  MemorySource source(file);
  const ContainerReader whole(source, false);
  for (size_t size = 1; size < file.size(); ++size) {
    const ByteSpan prefix = ByteSpan(file).first(size);
    REQUIRE(test::fault_of([&] { count_chunks(prefix, false); }) == Fault::cut_off);
    if (size < whole.head_size()) continue;
    const auto is_whole = [&](const IndexEntry& entry) {
      return entry.offset + entry.size + checksum_size <= size;
    };
    REQUIRE(
        count_chunks(prefix, true) ==
        static_cast<size_t>(std::count_if(whole.index().begin(), whole.index().end(), is_whole)));
  }
}

TEST_CASE("every flipped bit is caught") {
  Bytes file = to_bytes(example());
  for (size_t bit = 0; bit < 8 * file.size(); ++bit) {
    const auto mask = static_cast<uint8_t>(1 << bit % 8);
    file[bit / 8] ^= mask;
    REQUIRE(test::fault_of([&] { count_chunks(file, false); }));
    file[bit / 8] ^= mask;
  }
}

TEST_CASE("a chunk of another file does not pass for this one's") {
  Container other = example();
  other.header.source.triangles = 8;
  Bytes spliced = to_bytes(example());
  const Bytes donor = to_bytes(other);
  std::copy(donor.end() - 304, donor.end(), spliced.end() - 304);
  CHECK(test::fault_of([&] { count_chunks(spliced, false); }) == Fault::corrupt);
}

TEST_CASE("a chunk past 4 GiB is found without reading those before it") {
  constexpr uint64_t huge = uint64_t{5} << 30;
  ByteWriter body, head, tail;
  body.append(Bytes{1, 1, 0});
  body.append(Bytes(24 + 2, 0));  // the box and the counts
  for (const uint64_t field : std::initializer_list<uint64_t>{2, 0, 0, huge, 2, 1, 1})
    body.varint(field);
  head.put(container_magic);
  head.put(container_version);
  head.sized(body.view());
  const uint32_t seed = checksum(head.view());
  head.put(seed);
  tail.put(uint8_t{42});
  tail.put(checksum(tail.view(), seed + 1));

  HollowSource source(std::move(head).finish(), huge + checksum_size, std::move(tail).finish());
  ContainerReader reader(source, false);
  CHECK(reader.index()[1].offset > huge);
  CHECK(reader.read(1) == Bytes{42});
}

}  // namespace
}  // namespace aqp
