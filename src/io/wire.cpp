#include "io/wire.h"

#include <charconv>
#include <chrono>

namespace aqp {
namespace {

// The number that follows the first `mark`, if one does.
std::optional<uint64_t> number_after(std::string_view text, std::string_view mark) {
  const size_t at = text.find(mark);
  if (at == std::string_view::npos) return {};
  uint64_t value = 0;
  const char* const first = text.data() + at + mark.size();
  if (std::from_chars(first, text.data() + text.size(), value).ec != std::errc()) return {};
  return value;
}

}  // namespace

double Wire::now() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

std::string range_header(ByteRange range) {
  return std::to_string(range.begin) + '-' +
         (range.end == to_the_end ? "" : std::to_string(range.end - 1));
}

Wire::Response read_response(int status, const ResponseHeaders& headers) {
  // "bytes 100-199/5000", where a star may stand for either part.
  return {status, number_after(headers.content_range, " "),
          status == Wire::Response::whole ? number_after(headers.content_length, "")
                                          : number_after(headers.content_range, "/"),
          headers.etag.empty() ? headers.last_modified : headers.etag};
}

}  // namespace aqp
