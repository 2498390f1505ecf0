#include "io/file_source.h"

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstring>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/allowance.h"
#include "base/error.h"
#include "container/container.h"
#include "io/remote_source.h"
#include "io/wires.h"

namespace aqp {
namespace {

class FileSource final : public Source {
 public:
  explicit FileSource(const std::string& path)
      : Source(source_name(path)),
        descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail_to_read(errno);
  }
  ~FileSource() override { close(descriptor_); }

 private:
  [[noreturn]] void fail_to_read(int code) const {
    const char* remedy = code == EISDIR   ? "name a file in it"
                         : code == EACCES ? "check its permissions"
                                          : "check the path";
    const std::string message = fmt::format("cannot read: {}; {}", std::strerror(code), remedy);
    throw Error(Error(Fault::io, message).in_file(name()));
  }

  size_t read_some(std::span<uint8_t> into) override {
    for (;;) {
      const ssize_t count = read(descriptor_, into.data(), into.size());
      if (count >= 0) return static_cast<size_t>(count);
      if (errno != EINTR) fail_to_read(errno);
    }
  }

  uint64_t known_unread() const override {
    struct stat status {};
    if (fstat(descriptor_, &status) != 0 || !S_ISREG(status.st_mode)) return 0;
    return static_cast<uint64_t>(
        std::max<off_t>(0, status.st_size - lseek(descriptor_, 0, SEEK_CUR)));
  }

  uint64_t seek_forward(uint64_t count) override {
    count = std::min(count, known_unread());
    return count != 0 && lseek(descriptor_, static_cast<off_t>(count), SEEK_CUR) >= 0 ? count : 0;
  }

  int descriptor_;
};

bool starts_gzip_member(Source& source) {
  return as_text(source.peek(3)).starts_with("\x1f\x8b\x08");
}

class GzipSource final : public Source {
 public:
  explicit GzipSource(std::unique_ptr<Source> packed)
      : Source(packed->name()), packed_(std::move(packed)) {
    constexpr int expect_gzip_header = 16;
    if (inflateInit2(&stream_, MAX_WBITS + expect_gzip_header) != Z_OK) throw std::bad_alloc();
  }
  ~GzipSource() override { inflateEnd(&stream_); }

  uint64_t stored_bytes() const override { return packed_->position(); }

 private:
  // Tapes and some servers pad with zeros, which gzip itself accepts.
  bool start_next_member() {
    while (!packed_->at_end() && packed_->peek(1)[0] == 0) packed_->consume(1);
    if (packed_->at_end()) return false;
    inflateReset(&stream_);
    in_member_ = true;
    return true;
  }

  size_t read_some(std::span<uint8_t> into) override {
    const auto room = static_cast<uInt>(std::min<size_t>(into.size(), UINT_MAX));
    stream_.next_out = into.data();
    stream_.avail_out = room;
    while (stream_.avail_out == room && (in_member_ || start_next_member())) {
      const ByteSpan input = packed_->peek(1);
      stream_.next_in = const_cast<uint8_t*>(input.data());
      stream_.avail_in = static_cast<uInt>(input.size());
      const int status = inflate(&stream_, Z_NO_FLUSH);
      packed_->consume(input.size() - stream_.avail_in);
      if (status == Z_STREAM_END) {
        in_member_ = false;
      } else if (status == Z_BUF_ERROR) {
        fail(Fault::cut_off, "byte {}: the gzip stream ends early; copy or download it again",
             packed_->position());
      } else if (status != Z_OK) {
        fail(Fault::corrupt, "byte {}: the gzip stream is damaged ({}); copy or download it again",
             packed_->position(), stream_.msg ? stream_.msg : "no reason given");
      }
    }
    const ByteSpan inflated = into.first(room - stream_.avail_out);
    check_growth(inflated);
    return inflated.size();
  }

  // A reader holds up to about 16 bytes for each that it is given. A decoder is allowed far more,
  // so gzip must not multiply its bytes; and it has no need to, as they are compressed already.
  void check_growth(ByteSpan inflated) {
    for (size_t i = 0; i < inflated.size() && inflated_ + i < container_magic.size(); ++i) {
      holds_container_ &= inflated[i] == container_magic[inflated_ + i];
    }
    inflated_ += inflated.size();
    const uint64_t stored = stored_bytes(), gain = inflated_ - std::min(inflated_, 2 * stored);
    require_memory(holds_container_ ? 4 * memory_for_a_byte * gain : 16 * inflated_, stored,
                   "undoing its gzip");
  }

  std::unique_ptr<Source> packed_;
  z_stream stream_{};
  bool in_member_ = true;
  uint64_t inflated_ = 0;
  bool holds_container_ = true;  // as far as can be told yet
};

}  // namespace

std::string source_name(const std::string& path) {
  return path == "-" ? "standard input" : is_url(path) ? url_name(path) : path;
}

std::unique_ptr<Source> open_raw_source(const std::string& path) {
  if (is_url(path)) return make_remote_source(open_download(path), source_name(path));
  return std::make_unique<FileSource>(path);
}

std::unique_ptr<Source> undo_gzip(std::unique_ptr<Source> source) {
  if (starts_gzip_member(*source)) return std::make_unique<GzipSource>(std::move(source));
  return source;
}

std::unique_ptr<Source> open_source(const std::string& path) {
  return undo_gzip(open_raw_source(path));
}

}  // namespace aqp
