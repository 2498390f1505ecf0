#include "base/range_reader.h"

#include "base/error.h"

namespace aqp {

void fail_cut_off(uint64_t at, uint64_t file_size) {
  fail(Fault::cut_off, "byte {}: cut off, of {} bytes; --partial decodes the chunks that are there",
       at, file_size);
}

void fail_cut_off_in_head(uint64_t at) {
  fail(Fault::cut_off, "byte {}: cut off inside the header; even --partial needs more of the file",
       at);
}

void fail_cut_off_in_first(std::string_view what, uint64_t at, uint64_t needed) {
  fail(Fault::cut_off, "byte {}: cut off in the first {}; even --partial needs at least {} bytes",
       at, what, needed);
}

std::optional<Bytes> RangeReader::read(ByteRange range) {
  if (cut_at_) return std::nullopt;
  AQP_ASSERT(range.begin >= source_.position());
  ByteSpan bytes;
  try {
    source_.expect({&range, 1});
    source_.skip(range.begin - source_.position());
    bytes = source_.peek(range.size());
  } catch (const Error& error) {
    if (error.fault() != Fault::cut_off) throw;  // else the cut is in a wrapper, such as gzip
  }
  if (source_.position() + bytes.size() < range.end) {
    cut_at_ = source_.position() + bytes.size();
    if (partial_) return std::nullopt;
    fail_cut_off(*cut_at_, file_size_);
  }
  bytes = bytes.first(static_cast<size_t>(range.size()));
  Bytes copy(bytes.begin(), bytes.end());
  source_.consume(copy.size());
  return copy;
}

void RangeReader::finish(Report& report, bool stops_early) {
  if (!stops_early && known_bytes() < file_size_) read({file_size_ - 1, file_size_});
  if (cut_at_) {
    report.note("the file ends at byte {} of {}", *cut_at_, file_size_);
  } else if (source_.position() == file_size_ ? !source_.at_end()
                                              : !stops_early && known_bytes() > file_size_) {
    report.loss("ignored what follows the end of the model, at byte {}", file_size_);
  }
}

}  // namespace aqp
