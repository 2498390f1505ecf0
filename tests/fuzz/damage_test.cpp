// What is done to every golden file and every form, and what the fuzzers have found.
#include "support/catch.h"

#include "base/allowance.h"
#include "base/random.h"
#include "container/head.h"
#include "entropy/tunstall_stream.h"
#include "fuzz/reseal.h"
#include "fuzz/targets.h"
#include "io/file_source.h"
#include "io/side_files.h"
#include "support/faults.h"
#include "support/files.h"
#include "support/meshes.h"

namespace aqp::fuzz {
namespace {

namespace fs = std::filesystem;

struct LowMaxMemory {
  LowMaxMemory() { max_memory = low_max_memory; }
  ~LowMaxMemory() { max_memory = default_max_memory; }
};

// As it is stored, gzip and all.
Bytes stored_bytes(const fs::path& path) {
  const std::unique_ptr<Source> source = open_raw_source(path);
  const ByteSpan bytes = source->take_rest();
  return {bytes.begin(), bytes.end()};
}

struct Sample {
  fs::path path;
  Bytes bytes = stored_bytes(path);

  bool is_tunstall() const { return path.extension() == ".tun"; }
  bool has_checksums() const {
    return is_tunstall() || as_text(bytes).starts_with(as_text(container_magic));
  }
  OpenOptions options(bool partial = false) const {
    return {{"", "", path.parent_path()}, partial};
  }

  // Of `other` bytes in its place.
  std::optional<Fault> fault(ByteSpan other, bool partial = false) const {
    return test::fault_of([&] {
      MemorySource source(other);
      MemorySink sink;
      Report report;
      is_tunstall() ? decode_tunstall_stream(source, sink, partial, report)
                    : void(open_mesh(source, options(partial)));
    });
  }
};

std::vector<Sample> all_samples() {
  std::vector<Sample> samples;
  for (const fs::path& path : test::samples_in("tests/golden")) samples.push_back({path});
  for (const auto& entry : fs::recursive_directory_iterator("tests/forms")) {
    if (entry.is_regular_file() && entry.file_size() != 0) samples.push_back({entry.path()});
  }
  samples.push_back({"tests/io/meshopt.glb"});
  return samples;
}

// One bit, or all of a byte, or a value at which counts and varints turn.
Bytes with_a_byte_changed(Bytes bytes, Random& random) {
  // Heads and indices are short, and have most of the counts.
  const size_t reach = random.next() % 2 == 0 ? bytes.size() : std::min<size_t>(bytes.size(), 200);
  uint8_t& byte = bytes[random.next() % reach];
  const std::array<uint64_t, 4> values{byte ^ 1u << random.next() % 8, random.next(), 0, 0xFF};
  const auto value = static_cast<uint8_t>(values[random.next() % values.size()]);
  byte = value != byte ? value : static_cast<uint8_t>(~byte);
  return bytes;
}

// Any exception but an Error fails a test, as does an unsound mesh.
TEST_CASE("every prefix of a golden file is refused, and that of a form may be a sound mesh",
          "[exhaustive]") {
  for (const Sample& sample : all_samples()) {
    CAPTURE(sample.path);
    const bool knows_its_size = sample.path.parent_path() == "tests/golden";
    std::vector<size_t> unnoticed;
    for (size_t size = 0; size < sample.bytes.size(); ++size) {
      const std::optional<Fault> fault = sample.fault(ByteSpan(sample.bytes).first(size));
      if (knows_its_size &&
          (!fault || (sample.has_checksums() && size != 0 && fault != Fault::cut_off))) {
        unnoticed.push_back(size);
      }
    }
    CHECK_THAT(unnoticed, Catch::Equals(std::vector<size_t>()));
  }
}

TEST_CASE("with --partial, a longer prefix is never refused where a shorter one gave a model") {
  for (const Sample& sample : all_samples()) {
    if (!sample.has_checksums() && sample.path.extension() != ".nxz") continue;
    CAPTURE(sample.path);
    bool has_model = false;
    for (size_t part = 1; part <= 20; ++part) {
      const auto fault =
          sample.fault(ByteSpan(sample.bytes).first(sample.bytes.size() * part / 20), true);
      CHECK((!fault || (!has_model && fault == Fault::cut_off)));
      has_model = !fault;
    }
    CHECK(has_model);
  }
}

TEST_CASE("a changed byte is refused, or is in a chunk that the model does not need") {
  Random random(1);
  for (const Sample& sample : all_samples()) {
    if (!sample.has_checksums()) continue;
    CAPTURE(sample.path);
    for (int trial = 0; trial < 60; ++trial) {
      const Bytes changed = with_a_byte_changed(sample.bytes, random);
      if (sample.fault(changed)) continue;
      MemorySource first(sample.bytes), second(changed);
      CHECK_THAT(test::difference(open_mesh(first, {}), open_mesh(second, {})), Catch::Equals(""));
    }
  }
}

TEST_CASE("a changed byte behind good checksums, or none, gives a sound model or an Error") {
  const LowMaxMemory low;
  Random random(2);
  for (const Sample& sample : all_samples()) {
    CAPTURE(sample.path);
    REQUIRE(reseal(sample.bytes) == sample.bytes);
    for (int trial = 0; trial < 100; ++trial) {
      CAPTURE(trial);
      const Bytes changed = reseal(with_a_byte_changed(sample.bytes, random));
      CHECK_NOTHROW(sample.is_tunstall() ? sample.fault(changed) : test::fault_of([&] {
        open_in_every_way(changed, sample.options());
      }));
    }
  }
}

TEST_CASE("the fuzzers' seeds and findings give a result or an Error") {
  const LowMaxMemory low;
  for (const auto& folder : fs::directory_iterator("tests/fuzz/cases")) {
    const Target* target = find_target(folder.path().filename().string());
    REQUIRE(target);
    for (const auto& entry : fs::directory_iterator(folder)) {
      CAPTURE(entry.path());
      CHECK_NOTHROW(test::fault_of([&] { target->run(stored_bytes(entry)); }));
    }
  }
}

TEST_CASE("a small file that costs much is held to max_memory, and read if that allows") {
  const std::vector<fs::path> paths = test::samples_in("tests/fuzz/costly");
  REQUIRE(!paths.empty());
  for (const fs::path& path : paths) {
    CAPTURE(path);
    CHECK(open_mesh(*open_source(path), {}).vertex_count() != 0);
    const LowMaxMemory low;
    Report strict(true);
    for (const bool keep_structure : {false, true}) {
      CHECK_THROWS_WITH(
          open_model(*open_source(path), {}, {.keep_structure = keep_structure}, strict),
          Catch::Contains("--max-memory"));
    }
  }
}

}  // namespace
}  // namespace aqp::fuzz
