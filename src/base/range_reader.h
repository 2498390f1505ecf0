// Reads, in order, the ranges that a file's index has named. The file may prove to be cut off.
#pragma once

#include <optional>

#include "base/report.h"
#include "base/source.h"

namespace aqp {

[[noreturn]] void fail_cut_off(uint64_t at, uint64_t file_size);
// The same, where too little is left for any model. `what` is "chunk" or "node".
[[noreturn]] void fail_cut_off_in_head(uint64_t at);
[[noreturn]] void fail_cut_off_in_first(std::string_view what, uint64_t at, uint64_t needed);

class RangeReader {
 public:
  // With `partial`, a file that ends early is one whose later ranges are absent.
  RangeReader(Source& source, uint64_t file_size, bool partial)
      : source_(source), file_size_(file_size), partial_(partial) {}

  // Says which will be read next, so that a server is asked for them together.
  void expect(std::span<const ByteRange> ranges) { source_.expect(ranges); }
  // Nothing if the file is partial and ends too soon.
  std::optional<Bytes> read(ByteRange range);
  // Passes over all that is left, unchecked: a seek in a file, and no broken pipe for its writer.
  void pass_rest() { source_.skip(file_size_ - source_.position()); }

  // Where the file ended, if a read has met its end.
  std::optional<uint64_t> cut_at() const { return cut_at_; }
  bool is_partial() const { return partial_; }
  // How much of the file is sure to exist: enough to bear out a count before reserving for it.
  uint64_t known_bytes() const { return source_.position() + source_.known_remaining(); }

  // Call it after the last read. Told where to stop, a tool stops there, as head(1) does. Otherwise
  // it goes to the end of a stream even past what is of no use, so that a cut is noticed and the
  // writer of a pipe is not killed. Nothing may follow the file's end.
  void finish(Report& report, bool stops_early);

 private:
  Source& source_;
  uint64_t file_size_;
  bool partial_;
  std::optional<uint64_t> cut_at_;
};

}  // namespace aqp
