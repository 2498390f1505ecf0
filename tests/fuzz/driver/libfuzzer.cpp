// libFuzzer's entry points, for the target that FUZZ_TARGET names. Without one, it lists them.
#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include <fcntl.h>

#include "base/allowance.h"
#include "base/parallel.h"
#include "base/random.h"
#include "container/reader.h"
#include "container/writer.h"
#include "fuzz/reseal.h"
#include "fuzz/targets.h"
#include "support/faults.h"

// NOLINTBEGIN(readability-identifier-naming,bugprone-reserved-identifier): the names are given
extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);
extern "C" int __real_open(const char* path, int flags, mode_t mode);

namespace {

using namespace aqp;

const fuzz::Target* target = nullptr;
bool is_in_target = false;

// A byte put into a plain file would shift all later chunks off their index.
Bytes with_a_chunk_mutated(ByteSpan file, Random& random) {
  const Bytes sealed = fuzz::reseal(file);
  MemorySource source(sealed);
  ContainerReader reader(source, false);
  Container container{reader.header(), {}};
  for (size_t chunk = 0; chunk < reader.index().size(); ++chunk) {
    container.chunks.push_back({reader.index()[chunk].label, *reader.read(chunk)});
  }
  if (container.chunks.empty()) return {};
  Bytes& payload = container.chunks[random.next() % container.chunks.size()].payload;
  const size_t size = payload.size();
  payload.resize(size + 64);
  payload.resize(LLVMFuzzerMutate(payload.data(), size, payload.size()));
  return to_bytes(container);
}

}  // namespace

// A model may name any file. Those that a fuzzer makes up are to reach only the tests' own.
extern "C" int __wrap_open(const char* path, int flags, mode_t mode) {
  const std::string plain = std::filesystem::path(path).lexically_normal();
  const bool is_ours = plain.starts_with("tests/") || plain == "/dev/null" ||
                       (target && target->name == "mtl" && plain.starts_with("/proc/self/fd/"));
  if (is_ours || !is_in_target) return __real_open(path, flags, mode);
  errno = EACCES;
  return -1;
}

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* const name = std::getenv("FUZZ_TARGET");
  target = name ? fuzz::find_target(name) : nullptr;
  if (!target) {
    for (const fuzz::Target& each : fuzz::targets()) fmt::print("{}\n", each.name);
    std::exit(name ? 2 : 0);
  }
  set_thread_count(1);
  max_memory = fuzz::low_max_memory;
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most, unsigned seed) {
  Random random(seed);
  Bytes file;
  if (random.next() % 8 != 0 && as_text({data, size}).starts_with(as_text(container_magic))) {
    test::fault_of([&] { file = with_a_chunk_mutated({data, size}, random); });
  }
  if (file.empty() || file.size() > most) return LLVMFuzzerMutate(data, size, most);
  std::memcpy(data, file.data(), file.size());
  return file.size();
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  is_in_target = true;
  test::fault_of([&] { target->run({data, size}); });
  is_in_target = false;
  return 0;
}
// NOLINTEND(readability-identifier-naming,bugprone-reserved-identifier)
