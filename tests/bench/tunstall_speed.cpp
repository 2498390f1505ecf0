// Tunstall beside zstd at level 1, on blocks of Poisson symbols: the size over the entropy, and
// megabytes decoded in a second of one thread's time, tables included, the best of many runs.
// Our size is that of a whole stream. Neither decoder computes a checksum.
// A line of the output is the mean, then our percentage and speed, then zstd's.
#include <ctime>

#include <zstd.h>

#include "cli/tool.h"
#include "entropy/tunstall.h"
#include "entropy/tunstall_stream.h"
#include "support/poisson.h"

namespace aqp {
namespace {

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

struct Result {
  size_t size = 0;
  double speed = 0;
};

template <class Encode, class Decode>
Result measure(ByteSpan bytes, size_t block_size, Encode encode, Decode decode) {
  Result result;
  std::vector<Bytes> blocks;
  for (size_t at = 0; at < bytes.size(); at += block_size) {
    result.size += blocks.emplace_back(encode(bytes.subspan(at, block_size))).size();
  }
  Bytes decoded(bytes.size());
  for (int run = 0; run < 100; ++run) {
    const double start = thread_seconds();
    for (size_t i = 0; i < blocks.size(); ++i) {
      decode(blocks[i], std::span(decoded).subspan(i * block_size, block_size));
    }
    const double seconds = thread_seconds() - start;
    result.speed = std::max(result.speed, static_cast<double>(bytes.size()) / 1e6 / seconds);
  }
  AQP_ASSERT(as_text(decoded) == as_text(bytes));
  return result;
}

Result measure_ours(ByteSpan bytes, size_t block_size) {
  const auto encode = [](ByteSpan block) {
    ByteWriter writer;
    encode_tunstall(block, writer);
    return std::move(writer).finish();
  };
  const auto decode = [](ByteSpan block, std::span<uint8_t> into) {
    ByteReader reader(block);
    decode_tunstall(reader, into);
  };
  MemorySource source(bytes);
  MemorySink stream;
  encode_tunstall_stream(source, stream, block_size);
  return {stream.bytes().size(), measure(bytes, block_size, encode, decode).speed};
}

Result measure_zstd(ByteSpan bytes, size_t block_size) {
  const std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context(ZSTD_createDCtx(),
                                                                   ZSTD_freeDCtx);
  const auto encode = [](ByteSpan block) {
    Bytes frame(ZSTD_compressBound(block.size()));
    frame.resize(ZSTD_compress(frame.data(), frame.size(), block.data(), block.size(), 1));
    return frame;
  };
  const auto decode = [&](ByteSpan frame, std::span<uint8_t> into) {
    ZSTD_decompressDCtx(context.get(), into.data(), into.size(), frame.data(), frame.size());
  };
  return measure(bytes, block_size, encode, decode);
}

void compare(size_t block_size, Sink& sink) {
  constexpr size_t block_count = 64;
  for (const double mean : poisson_means) {
    const Bytes bytes = poisson_bytes(mean, block_count * block_size);
    const auto describe = [&](Result result) {
      const double excess = static_cast<double>(result.size) / entropy_in_bytes(bytes) - 1;
      return fmt::format("{}\t{}", 100 * excess, result.speed);
    };
    const Result ours = measure_ours(bytes, block_size), theirs = measure_zstd(bytes, block_size);
    sink.write(fmt::format("{}\t{}\t{}\n", mean, describe(ours), describe(theirs)));
  }
}

}  // namespace
}  // namespace aqp

int main(int argc, char** argv) {
  using namespace aqp;
  cli::Tool tool("tunstall_speed", "Time the Tunstall decoder beside zstd's.",
                 "tunstall_speed --block 4096", cli::Tool::Operands::own);
  size_t block_size = default_tunstall_block;
  tool.options().number("--block N", "bytes in a block", block_size, 1, largest_tunstall_block);
  return tool.run(argc, argv, [&] { compare(block_size, tool.text_output().sink()); });
}
