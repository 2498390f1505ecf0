// What carries ranges of one file: libcurl, a browser's fetch, a disk. It only reports what comes;
// io/download makes sense of that, in the same way for all.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/source.h"

namespace aqp {

// For ByteRange::end: as far as the file goes.
inline constexpr uint64_t to_the_end = UINT64_MAX;

class Wire {
 public:
  // What HTTP says before the body.
  struct Response {
    static constexpr int whole = 200, partial = 206, beyond_the_end = 416;

    int status = 0;
    std::optional<uint64_t> first{};  // the offset of a partial body
    std::optional<uint64_t> size{};   // of the whole file
    std::string version{};            // its ETag, or else its date
  };
  struct End {
    std::string error{};       // empty if all came that was promised
    bool is_hopeless = false;  // to try again would not help
  };
  // A transfer gives a Response, any number of Bytes, and an End; or it fails with an End at once.
  struct Event {
    uint32_t transfer;
    std::variant<Response, Bytes, End> what;
  };

  Wire() = default;
  virtual ~Wire() = default;
  Wire(const Wire&) = delete;
  Wire& operator=(const Wire&) = delete;

  virtual void start(uint32_t transfer, ByteRange range) = 0;
  // It may have ended already, and events of it may still come.
  virtual void cancel(uint32_t transfer) = 0;
  // Waits at most so long for something to happen. What it gives at once is of a bounded size.
  virtual std::vector<Event> poll(double seconds) = 0;
  // In seconds, from any start.
  virtual double now() const;
};

// "100-199", or "100-".
std::string range_header(ByteRange range);

// From a status and the headers of these names, each empty if it is absent.
struct ResponseHeaders {
  std::string content_range, content_length, etag, last_modified;
};
Wire::Response read_response(int status, const ResponseHeaders& headers);

}  // namespace aqp
