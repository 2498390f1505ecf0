#include "entropy/tunstall_stream.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "base/checksum.h"
#include "base/error.h"
#include "base/parallel.h"
#include "entropy/tunstall.h"

namespace aqp {
namespace {

constexpr std::string_view magic = "\x89TUN";
constexpr uint8_t version = 1;
constexpr size_t length_size = 3, head_size = 2 * length_size, checksum_size = sizeof(uint32_t);

// The blocks that are worked on together: enough to be worth waking the threads for.
constexpr size_t most_batch_blocks = 4096;
size_t batch_bytes(size_t block_size) {
  constexpr size_t least_for_a_thread = size_t{512} << 10, most = size_t{32} << 20;
  return std::min(most, thread_count() * std::max(block_size, least_for_a_thread));
}

void write_length(size_t length, ByteWriter& writer) {
  for (size_t i = 0; i < length_size; ++i) writer.put(static_cast<uint8_t>(length >> 8 * i));
}

size_t read_length(ByteSpan bytes) {
  size_t length = 0;
  for (size_t i = 0; i < length_size; ++i) length |= size_t{bytes[i]} << 8 * i;
  return length;
}

// The checksum starts from the frame's number, so that one that is lost or misplaced is noticed.
Bytes encode_frame(ByteSpan bytes, size_t number) {
  ByteWriter block, frame;
  encode_tunstall(bytes, block);
  write_length(bytes.size(), frame);
  write_length(block.size(), frame);
  frame.append(block.view());
  frame.put(checksum(frame.view(), static_cast<uint32_t>(number)));
  return std::move(frame).finish();
}

void decode_frame(ByteSpan frame, uint32_t number, std::span<uint8_t> bytes) {
  const ByteSpan checked = frame.first(frame.size() - checksum_size);
  if (checksum(checked, number) != ByteReader(frame.last(checksum_size)).get<uint32_t>()) {
    fail_damaged("a block's checksum is wrong");
  }
  ByteReader reader(checked.subspan(head_size));
  decode_tunstall(reader, bytes);
  if (reader.remaining() != 0) fail_damaged("a block is too long");
}

class StreamDecoder {
 public:
  StreamDecoder(Source& source, Sink& sink) : source_(source), sink_(sink) {}

  // False if the input ends early.
  bool decode() {
    do {
      if (!read_header() || !read_frames()) return false;
    } while (!source_.at_end());
    return true;
  }

  // Decodes and writes the frames that have been read.
  void flush() {
    std::vector<Frame> frames = std::exchange(frames_, {});
    const size_t size = std::exchange(batch_size_, 0);
    if (decoded_.size() < size) decoded_.resize(size);
    const auto decode_one = [&](size_t index) {
      Frame& frame = frames[index];
      try {
        decode_frame(frame.stored, frame.number,
                     std::span(decoded_).subspan(frame.offset, frame.size));
      } catch (const Error& error) {
        frame.error = error;
      }
    };
    parallel_for(frames.size(), decode_one, 1);
    for (const Frame& frame : frames) {
      if (!frame.error) continue;
      sink_.write(ByteSpan(decoded_).first(frame.offset));
      fail(frame.error->fault(), "byte {}: {}", frame.position, frame.error->what());
    }
    sink_.write(ByteSpan(decoded_).first(size));
  }

 private:
  struct Frame {
    Bytes stored;
    uint64_t position;
    uint32_t number;
    size_t offset, size;  // in decoded_
    std::optional<Error> error;
  };

  bool read_header() {
    const std::string_view header = as_text(source_.peek(magic.size() + 1));
    if (!magic.starts_with(header.substr(0, magic.size()))) {
      fail(Fault::unsupported, "byte {}: not a tunstall stream; {}", source_.position(),
           source_.position() == 0 ? "leave out -d to make one" : "remove what follows the last");
    }
    if (header.size() <= magic.size()) return false;
    if (const auto found = static_cast<uint8_t>(header[magic.size()]); found != version) {
      fail(Fault::unsupported, "byte {}: the stream has version {}, not {}; use a newer tunstall",
           source_.position() + magic.size(), found, version);
    }
    source_.consume(magic.size() + 1);
    return true;
  }

  bool read_frames() {
    for (uint32_t number = 0;; ++number) {
      const ByteSpan head = source_.peek(head_size);
      if (head.size() < head_size) return false;
      const size_t size = read_length(head), block_size = read_length(head.subspan(length_size));
      if (size > largest_tunstall_block || block_size > size + 1) {
        fail_damaged("byte {}: a block's lengths are impossible", source_.position());
      }
      const size_t frame_size = head_size + block_size + checksum_size;
      const ByteSpan frame = source_.peek(frame_size);
      if (frame.size() < frame_size) return false;
      frames_.push_back({Bytes(frame.data(), frame.data() + frame_size), source_.position(), number,
                         batch_size_, size, std::nullopt});
      source_.consume(frame_size);
      batch_size_ += size;
      if (batch_size_ >= batch_bytes(size) || frames_.size() == most_batch_blocks) flush();
      if (size == 0) return true;
    }
  }

  Source& source_;
  Sink& sink_;
  std::vector<Frame> frames_;
  size_t batch_size_ = 0;
  Bytes decoded_;
};

}  // namespace

void encode_tunstall_stream(Source& source, Sink& sink, size_t block_size) {
  AQP_ASSERT(block_size >= 1 && block_size <= largest_tunstall_block);
  const size_t batch =
      std::min(most_batch_blocks, batch_bytes(block_size) / block_size) * block_size;
  ByteWriter writer;
  writer.append(as_bytes(magic));
  writer.put(version);
  size_t number = 0;
  while (!source.at_end()) {
    const ByteSpan bytes = source.peek(batch);
    const size_t size = std::min(batch, bytes.size());
    std::vector<Bytes> frames((size + block_size - 1) / block_size);
    parallel_blocks(size, block_size, [&](size_t begin, size_t end) {
      const size_t index = begin / block_size;
      frames[index] = encode_frame(bytes.subspan(begin, end - begin), number + index);
    });
    for (const Bytes& frame : frames) writer.append(frame);
    sink.write(std::exchange(writer, {}).view());
    source.consume(size);
    number += frames.size();
  }
  writer.append(encode_frame({}, number));
  sink.write(writer.view());
}

void decode_tunstall_stream(Source& source, Sink& sink, bool partial, Report& report) {
  if (source.at_end()) {
    fail(Fault::unsupported, "it is empty, and so no tunstall stream; check what made it");
  }
  StreamDecoder decoder(source, sink);
  bool is_whole = false;
  try {
    is_whole = decoder.decode();
  } catch (const Error& error) {
    // Gzip around the stream may be what is cut off.
    if (error.fault() != Fault::cut_off) {
      decoder.flush();
      throw;
    }
  }
  decoder.flush();
  if (is_whole) return;
  if (!partial) {
    fail(Fault::cut_off,
         "byte {}: the stream is cut off; copy it again, or use --partial for its whole blocks",
         source.position());
  }
  report.loss("the stream is cut off; its whole blocks hold {}", counted(sink.written(), "byte"));
}

}  // namespace aqp
